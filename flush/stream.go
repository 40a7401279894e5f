package flush

import (
	"context"
	"errors"
	"os"
	"slices"
	"time"

	"weir/internal/spool"
)

const (
	// windowSize is the bytes of blocks after which a confirmation is due.
	windowSize = 4 << 20

	// Carbon confirms what it has read, and may die before it has stored that.
	// So the latest blocks stay in hand, to be sent again if it goes away.
	recentTime = time.Minute
	recentSize = 8 << 20
	maxRepeats = 2

	// unreadText is more than the buffers of a receiver that never reads can hold.
	unreadText = 4 << 20
)

// flow is how far a TCP receiver has got through the parcels in hand.
type flow struct {
	ended int // parcels whose window has ended
	sent  int // those, and the parcels of the open window
}

// stream takes one step through a transport that has to be asked what arrived.
func (s *Sink) stream(ctx context.Context, t *tcp) (progress bool, err error) {
	window := s.hand[s.flow.ended:s.flow.sent]
	if s.chunk == nil && (len(window) == 0 || t.confirms && !t.isEnding() && sizeOf(window) < windowSize) {
		s.chunk, err = s.encode(s.flow.sent)
	}
	switch {
	case s.chunk != nil:
		if err = s.send(ctx, s.chunk); err == nil {
			s.flow.sent += len(s.chunk.parcels)
			s.spare, s.chunk = s.chunk.text, nil
		}
	case len(window) > 0:
		err = s.endWindow(ctx, t)
		progress = err == nil
	case errors.Is(err, errIdle) && len(s.hand) > 0 && !s.isStopping():
		if fault := s.watch(ctx, t); fault != nil {
			err = fault
		}
	}
	if err != nil && t.link == nil && !errors.Is(err, errIdle) && ctx.Err() == nil {
		s.rewind()
	}
	return progress, err
}

func sizeOf(parcels []*parcel) (size int) {
	for _, p := range parcels {
		size += p.Size()
	}
	return size
}

// watch keeps a connection open between flushes. Without it, carbon could be
// restarted unnoticed.
func (s *Sink) watch(ctx context.Context, t *tcp) error {
	if last := s.hand[len(s.hand)-1]; t.link != nil && t.link.isIdledOut() && last.safe && time.Since(last.confirmed) > recentTime {
		s.drop(len(s.hand))
		s.flow = flow{}
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, s.options.Timeout)
	defer cancel()
	return t.connect(ctx)
}

// rewind starts over after the receiver went away. All that follows a repeated
// block is repeated too, since the last write to a slot wins.
func (s *Sink) rewind() {
	if s.flow.ended > 0 {
		var repeats []spool.Item
		for _, p := range s.hand {
			if p.safe {
				repeats = append(repeats, p.Item)
			}
		}
		s.queue.SetRepeats(repeats)
	}
	if s.flow.sent > 0 {
		s.chunk = nil
	}
	s.flow = flow{}
}

// endWindow asks the receiver whether it has what was sent.
func (s *Sink) endWindow(ctx context.Context, t *tcp) error {
	confirmed, err := t.confirm(ctx, s.options.Timeout)
	switch {
	case errors.Is(err, errUnconfirmed):
		s.failed(err)
		s.log().Warn("the receiver does not confirm; sending goes on, and the latest points are kept to be sent again", "error", err)
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errNotReading
	case err != nil:
		return err
	}
	before, window := s.hand[:s.flow.ended], s.hand[s.flow.ended:s.flow.sent]
	if i := slices.IndexFunc(before, func(p *parcel) bool { return p.presumed }); confirmed && i >= 0 {
		s.flow = flow{i, i} // it can confirm after all, so it may have missed those
		return nil
	}
	for _, p := range window {
		if p.presumed = !confirmed; confirmed {
			if p.safe {
				p.repeats++
			}
			p.safe, p.confirmed = true, time.Now()
		}
	}
	s.flow.ended = s.flow.sent
	if s.settle(window, &s.accounts.Delivered); err == nil {
		s.succeeded()
	}
	if confirmed && s.flow.sent == len(s.hand) {
		s.queue.SetRepeats(nil)
	}
	s.trim()
	return nil
}

// trim releases the parcels that are safe, and drops those not worth repeating.
func (s *Sink) trim() {
	ended := s.hand[:s.flow.ended]
	var size, length, n int
	for i, p := range slices.Backward(ended) {
		size += p.Size()
		stale := p.safe && (size > recentSize || p.repeats >= maxRepeats || !p.presumed && time.Since(p.confirmed) > recentTime)
		if stale || p.presumed && (length > unreadText || int64(size) > max(s.options.QueueSize, recentSize)) {
			n = i + 1
			break
		}
		length += p.length
	}
	for _, p := range ended[:n] {
		p.safe = true
	}
	s.release()
	s.drop(n)
	s.flow = flow{s.flow.ended - n, s.flow.sent - n}
}
