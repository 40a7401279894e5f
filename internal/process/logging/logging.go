// Package logging keeps a flood of faults from becoming a flood of log lines.
package logging

import (
	"context"
	"io"
	"log/slog"
	"sync"
	"time"
)

// Each logger writes one message up to burst times a window. Information is
// not held back before it is far past what a start logs.
const (
	window    = time.Minute
	burst     = 3
	infoBurst = 64
)

// New returns a rate-limited logger. A message that follows suppressed ones
// says how many there were. Messages must be constants, since each is remembered.
func New(w io.Writer, level slog.Leveler) *slog.Logger { //nolint:misspell // slog's name
	return slog.New(limit(slog.NewTextHandler(w, &slog.HandlerOptions{Level: level})))
}

// NewJSON is New for one JSON object a line.
func NewJSON(w io.Writer, level slog.Leveler) *slog.Logger { //nolint:misspell // slog's name
	return slog.New(limit(slog.NewJSONHandler(w, &slog.HandlerOptions{Level: level})))
}

type limiter struct {
	slog.Handler
	mu   sync.Mutex
	seen map[string]usage // by message
}

type usage struct {
	since               time.Time
	written, suppressed int
}

func limit(h slog.Handler) *limiter { return &limiter{Handler: h, seen: map[string]usage{}} }

func (l *limiter) Handle(ctx context.Context, r slog.Record) error {
	suppressed, ok := l.admit(r)
	if !ok {
		return nil
	}
	if suppressed > 0 {
		r = r.Clone()
		r.AddAttrs(slog.Int("suppressed", suppressed))
	}
	return l.Handler.Handle(ctx, r)
}

func (l *limiter) admit(r slog.Record) (suppressed int, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	u := l.seen[r.Message]
	if r.Time.Sub(u.since) >= window {
		u.since, u.written = r.Time, 0
	}
	ok = u.written < burst || r.Level <= slog.LevelInfo && u.written < infoBurst
	if ok {
		suppressed, u.suppressed = u.suppressed, 0
		u.written++
	} else {
		u.suppressed++
	}
	l.seen[r.Message] = u
	return suppressed, ok
}

// WithAttrs starts a new allowance, so that one sink cannot silence another.
func (l *limiter) WithAttrs(attrs []slog.Attr) slog.Handler { return limit(l.Handler.WithAttrs(attrs)) }

func (l *limiter) WithGroup(name string) slog.Handler { return limit(l.Handler.WithGroup(name)) }
