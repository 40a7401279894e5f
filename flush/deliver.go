package flush

import (
	"context"
	"errors"
	"slices"
	"time"
)

// A 500 may mean that the server is broken, or that it cannot take one body.
// Only later chunks can tell which.
const (
	doubtAfter = 5         // such answers in a row, before later chunks are tried
	proofs     = 3         // later chunks that must pass, each followed by another 500
	maxAhead   = 32        // later chunks tried for one that fails
	maxDoubt   = time.Hour // of nothing but 500, after which a chunk is given up anyway
)

// A serverError is an answer that does not say whether the body is to blame.
type serverError struct{ error }

// doubt is the case against the chunk in hand.
type doubt struct {
	since                  time.Time
	answers, tried, passed int
	last                   *parcel // of the later chunks tried
}

// deliver sends a chunk through a transport whose success is final.
func (s *Sink) deliver(ctx context.Context) (err error) {
	if s.chunk == nil {
		if s.chunk, err = s.encode(0); err != nil {
			return err
		}
	}
	err = s.send(ctx, s.chunk)
	if err != nil && ctx.Err() != nil {
		return err
	}
	if !s.conclude(s.chunk, err) {
		if !s.isToBlame(ctx, err) {
			return err
		}
		s.failed(err)
		points := s.finish(s.chunk, &s.accounts.Discards.ServerError)
		s.log().Error("the server keeps failing on some points, which are discarded", "points", points, "error", err)
	}
	s.spare, s.chunk, s.doubt = s.chunk.text, nil, doubt{}
	return nil
}

// conclude books the outcome of a send if it is final.
func (s *Sink) conclude(c *chunk, err error) (final bool) {
	switch {
	case err == nil:
		s.finish(c, &s.accounts.Delivered)
		s.succeeded()
	case errors.Is(err, ErrRejected):
		s.failed(err)
		s.log().Error("the sink rejected points, which are discarded", "points", s.finish(c, &s.accounts.Discards.Rejected), "error", err)
	default:
		return false
	}
	return true
}

func (s *Sink) finish(c *chunk, total *uint64) (points uint64) {
	for _, p := range c.parcels {
		p.safe = true
	}
	points = s.settle(c.parcels, total)
	s.drop(s.release())
	return points
}

// isToBlame weighs a failure of the chunk in hand, and may try a later chunk.
func (s *Sink) isToBlame(ctx context.Context, err error) bool {
	d := &s.doubt
	if _, ok := errors.AsType[serverError](err); !ok {
		d.answers, d.passed = 0, 0
		return false
	}
	if d.answers++; d.answers == 1 {
		d.since = time.Now()
	}
	if d.passed >= proofs || time.Since(d.since) >= maxDoubt {
		return true
	}
	if d.answers < doubtAfter || d.tried == maxAhead {
		return false
	}
	if d.last == nil {
		d.last = s.chunk.parcels[len(s.chunk.parcels)-1]
	}
	if later, err := s.encode(slices.Index(s.hand, d.last) + 1); err == nil {
		d.last = later.parcels[len(later.parcels)-1]
		d.tried++
		if err = s.send(ctx, later); s.conclude(later, err) && err == nil {
			d.passed++
		}
	}
	return false
}
