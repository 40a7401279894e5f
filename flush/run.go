package flush

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"weir/ring"
)

const (
	firstRetry = 100 * time.Millisecond
	lastRetry  = 10 * time.Second
)

var (
	errStuck = errors.New("a write has not returned within the timeout")
	errIdle  = errors.New("there is nothing to send")
)

// run is the sink's goroutine. It sends until the sink stops, and backs off after each failure.
func (s *Sink) run(ctx context.Context) {
	defer close(s.done)
	defer func() {
		s.applyReconfigure() // or a transport would stay open
		s.close(s.transport)
	}()
	pause, wasStopping := firstRetry, false
	for ctx.Err() == nil {
		stopping := s.isStopping()
		moved := s.applyReconfigure()
		if moved || stopping && !wasStopping {
			pause = firstRetry // the target is new, or little time is left
		}
		wasStopping = stopping
		progress, err := s.step(ctx)
		switch {
		case ctx.Err() != nil, stopping && errors.Is(err, errIdle):
			return
		case errors.Is(err, errIdle):
			s.idle(ctx)
		case err != nil:
			s.willRetry(s.withCure(err))
			if stopping && s.stored() >= s.Stats().Queued {
				return // nothing is lost by leaving now
			}
			s.backOff(ctx, err, pause, stopping)
			pause = min(2*pause, lastRetry)
		case progress:
			pause = firstRetry
		}
	}
}

// step makes one attempt. Progress means that points were delivered or discarded.
func (s *Sink) step(ctx context.Context) (progress bool, err error) {
	if s.tcp != nil {
		return s.stream(ctx, s.tcp)
	}
	err = s.deliver(ctx)
	return err == nil, err
}

// withCure adds the cure to a TCP receiver's error. An HTTP transport adds its own.
func (s *Sink) withCure(err error) error {
	if s.tcp == nil {
		return err
	}
	return s.tcp.cures.OfError(err).Add(err)
}

// idle waits for something to do.
func (s *Sink) idle(ctx context.Context) {
	s.spareBuffer = nil
	var ended ring.Bell
	if s.tcp != nil {
		ended = s.tcp.connEnded
	}
	select {
	case <-s.work:
	case <-s.reconfigured:
	case <-ended:
	case <-s.stopping:
	case <-ctx.Done():
	}
}

// backOff waits out any Retry-After, and then for up to pause. A stop ends the pause, unless it had begun before.
func (s *Sink) backOff(ctx context.Context, err error, pause time.Duration, wasStopping bool) {
	if d, ok := errors.AsType[retryAfterError](err); ok {
		for over := time.After(d.wait); over != nil; { // not even a stop cuts this short
			select {
			case <-over:
				over = nil
			case <-s.reconfigured:
				moved := s.applyReconfigure()
				if moved {
					return
				}
			case <-ctx.Done():
				return
			}
		}
	}
	stopping := s.stopping
	if wasStopping {
		stopping = nil
	}
	// Jitter keeps a fleet from returning to a restarted server all at once.
	select {
	case <-time.After(pause/2 + rand.N(pause/2)):
	case <-stopping:
	case <-s.reconfigured:
	case <-ctx.Done():
	}
}

func (s *Sink) send(ctx context.Context, c *chunk) error {
	if len(c.text) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, s.options.Timeout)
	defer cancel()
	// A write to a pipe or a disk cannot be interrupted, but it can be reported.
	reported := make(chan struct{})
	watchdog := time.AfterFunc(s.options.Timeout+time.Second, func() {
		defer close(reported)
		s.willRetry(errStuck)
	})
	if s.setChunkID != nil {
		s.setChunkID(c.id())
	}
	err := s.transport.Send(ctx, c.text)
	if !watchdog.Stop() {
		<-reported
	}
	return err
}
