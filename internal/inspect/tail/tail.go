// Package tail shows live lines to those who watch, without ever holding up a reader.
package tail

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"weir/internal/memory/borrow"
	"weir/internal/text/pattern"
	"weir/internal/text/visible"
)

const (
	maxWatchers = 8
	maxPattern  = 1024
	maxWaiting  = 1 << 20 // bytes for one watcher; lines past that are skipped and counted
	eventSize   = 96
	// Heartbeat is the longest time between two events, by which either end knows that the other is there.
	Heartbeat = 10 * time.Second
)

// An Event is a line, a refusal of an earlier line, a count of lines that were skipped, or none of those.
type Event struct {
	Line    string `json:"line,omitempty"` // as visible.Text writes it
	Sender  string `json:"sender,omitempty"`
	Skipped uint64 `json:"skipped,omitempty"`
	Refused string `json:"refused,omitempty"` // the line again, likewise
	Cause   string `json:"cause,omitempty"`
}

// Hub joins readers to watchers. The zero value is ready.
type Hub struct {
	mu       sync.Mutex
	watchers atomic.Pointer[[]*Watcher] // nil without a watcher
	memory   atomic.Int64
}

// SetMemory bounds the bytes of all watchers' lines.
func (h *Hub) SetMemory(bytes int) { h.memory.Store(int64(bytes)) }

// room returns the bytes that may wait for one watcher. As many again may be on their way out.
func (h *Hub) room() int {
	memory := int(h.memory.Load())
	if memory == 0 {
		return maxWaiting
	}
	return min(memory/2/max(len(h.current()), 1), maxWaiting)
}

// IsWatched is the only cost to a reader while there is no watcher.
func (h *Hub) IsWatched() bool { return h.watchers.Load() != nil }

// Offer shows a payload to every watcher.
func (h *Hub) Offer(payload []byte, sender func() string) {
	for _, w := range h.current() {
		w.offer(borrow.String(payload), sender)
	}
}

// Refuse tells the watchers of a line why the parser refused it.
func (h *Hub) Refuse(line, cause string) {
	for _, w := range h.current() {
		w.refuse(line, cause)
	}
}

func (h *Hub) current() []*Watcher {
	if all := h.watchers.Load(); all != nil {
		return *all
	}
	return nil
}

// CheckPattern returns what is wrong with a pattern.
func CheckPattern(pattern string) error {
	if len(pattern) > maxPattern {
		return fmt.Errorf("a pattern may have up to %d bytes", maxPattern)
	}
	return nil
}

// Watch follows the lines that hold the pattern. With * or ? it is a glob, on a
// line's name or on all of it.
func (h *Hub) Watch(pattern string) (*Watcher, error) {
	if err := CheckPattern(pattern); err != nil {
		return nil, err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.current()) == maxWatchers {
		return nil, fmt.Errorf("there may be %d tails at a time", maxWatchers)
	}
	w := &Watcher{hub: h, pattern: pattern, ready: make(chan struct{}, 1)}
	for piece := range strings.FieldsFuncSeq(pattern, func(r rune) bool { return r == '*' || r == '?' }) {
		if len(piece) > len(w.literal) {
			w.literal = piece
		}
	}
	h.watchers.Store(new(append(slices.Clone(h.current()), w)))
	return w, nil
}

// Watcher is one tail.
type Watcher struct {
	hub     *Hub
	pattern string
	literal string // the longest part of it without a wildcard
	ready   chan struct{}

	mu      sync.Mutex
	events  []Event
	size    int
	skipped uint64
}

func (w *Watcher) offer(payload string, sender func() string) {
	if !strings.Contains(payload, w.literal) {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	var from string
	room := w.hub.room()
	for line := range strings.SplitSeq(payload, "\n") {
		line = strings.TrimSuffix(line, "\r")
		switch {
		case line == "" || !w.matches(line):
			continue
		case w.size >= room:
			w.skipped++
			continue
		case from == "":
			from = sender()
		}
		w.add(Event{Line: strings.Clone(line), Sender: from})
	}
}

func (w *Watcher) refuse(line, cause string) {
	if !w.matches(line) {
		return
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.size < w.hub.room() {
		w.add(Event{Refused: strings.Clone(line), Cause: cause})
	}
}

// add queues an event. The caller holds mu.
func (w *Watcher) add(e Event) {
	w.events = append(w.events, e)
	w.size += len(e.Line) + len(e.Refused) + len(e.Cause) + eventSize
	select {
	case w.ready <- struct{}{}:
	default:
	}
}

func (w *Watcher) matches(line string) bool {
	if has := strings.Contains(line, w.literal); !has || w.literal == w.pattern {
		return has
	}
	end := strings.IndexAny(line, ":;,#[ ")
	return end >= 0 && pattern.Glob(w.pattern, line[:end]) || pattern.Glob(w.pattern, line)
}

// Next waits for events, and returns nil once ctx has ended.
func (w *Watcher) Next(ctx context.Context) []Event {
	select {
	case <-ctx.Done():
		return nil
	case <-time.After(Heartbeat):
	case <-w.ready:
	}
	w.mu.Lock()
	events, skipped := w.events, w.skipped
	w.events, w.size, w.skipped = nil, 0, 0
	w.mu.Unlock()
	for i := range events {
		events[i].Line, events[i].Refused = visible.Text(events[i].Line), visible.Text(events[i].Refused)
	}
	if skipped > 0 || events == nil {
		events = append(events, Event{Skipped: skipped})
	}
	return events
}

// Close ends the watch.
func (w *Watcher) Close() {
	w.hub.mu.Lock()
	defer w.hub.mu.Unlock()
	if rest := slices.DeleteFunc(slices.Clone(w.hub.current()), func(other *Watcher) bool { return other == w }); len(rest) > 0 {
		w.hub.watchers.Store(&rest)
	} else {
		w.hub.watchers.Store(nil)
	}
}
