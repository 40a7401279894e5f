package flush

import (
	"context"
	"errors"
	"slices"
	"time"
)

// A 500 may mean that the server is broken, or that it cannot take one body.
// To tell which, the sink tries later chunks. If they pass while this one keeps
// failing, this one is discarded.
const (
	errorsBeforeTrial  = 5         // 500s in a row, before later chunks are tried
	passesToDiscard    = 3         // later chunks that must pass, each followed by another 500
	maxLaterChunks     = 32        // later chunks tried for one that fails
	maxServerErrorTime = time.Hour // of nothing but 500, after which a chunk is given up anyway
)

// A serverError is an answer that does not say whether the body is to blame.
type serverError struct{ error }

func (e serverError) Unwrap() error { return e.error }

// A serverErrorRun counts the 500s in a row for the current chunk, to decide when to discard it.
type serverErrorRun struct {
	since                          time.Time
	count, laterTried, laterPassed int
	lastTried                      *pendingBlock // of the later chunks tried
}

// deliver sends one chunk through a transport that needs no confirmation, and counts the outcome.
// After an error, the next call sends the same chunk.
func (s *Sink) deliver(ctx context.Context) (err error) {
	if s.chunk == nil {
		s.chunk, err = s.nextChunk()
		if err != nil {
			return err
		}
	}
	began := time.Now()
	err = s.send(ctx, s.chunk)
	why, isRefusal := errors.AsType[refusal](err)
	partial, isPartial := errors.AsType[partialSuccess](err)
	switch {
	case isPartial:
		s.countPartialSuccess(s.chunk, partial)
	case err != nil && ctx.Err() != nil:
		return err
	case isRefusal:
		s.handleRefusal(s.chunk, why, time.Since(began))
	case err == nil, errors.Is(err, ErrRejected):
		s.countOutcome(s.chunk, err)
	case s.shouldDiscardChunk(ctx, err):
		s.discardChunk(s.chunk, err)
	default:
		return err
	}
	s.spareBuffer, s.chunk = s.chunk.text, nil
	s.serverErrors = serverErrorRun{}
	return nil
}

func (s *Sink) nextChunk() (*chunk, error) {
	if s.split == nil {
		c, err := s.encode(0)
		if err != nil || !s.splitIfRefusalExpected(c) {
			return c, err
		}
		s.spareBuffer = c.text
	}
	return s.encodePart(), nil
}

// countOutcome counts a chunk that was accepted, or rejected as a whole.
func (s *Sink) countOutcome(c *chunk, err error) {
	switch {
	case c.part != nil && err == nil:
		s.acceptPart(c, true)
	case c.part != nil:
		s.rejectPart(err)
	case err == nil:
		s.finishBlocks(c.blocks, &s.accounts.Delivered)
		s.refusals.spent = 0
		s.succeeded()
	default:
		s.failed(err)
		points := s.finishBlocks(c.blocks, &s.accounts.Discards.Rejected)
		s.log().Error("the sink rejected points, which are discarded", "points", points, "error", err)
	}
}

// discardChunk discards a chunk that keeps getting 500.
func (s *Sink) discardChunk(c *chunk, err error) {
	s.failed(err)
	var points uint64
	if c.part != nil {
		points = s.finishPart(&s.accounts.Discards.ServerError)
	} else {
		points = s.finishBlocks(c.blocks, &s.accounts.Discards.ServerError)
	}
	s.log().Error("the server keeps failing on some points, which are discarded", "points", points, "error", err)
}

// finishBlocks adds the blocks' points to total, which is a field of s.accounts, and releases them.
func (s *Sink) finishBlocks(blocks []*pendingBlock, total *uint64) (points uint64) {
	for _, p := range blocks {
		p.isReleasable = true
	}
	points = s.countBlocks(blocks, total)
	s.dropInFlight(s.release())
	return points
}

// shouldDiscardChunk records a failure of the current chunk, and reports whether the chunk itself
// seems to be the cause. To find out, it may send a later chunk.
func (s *Sink) shouldDiscardChunk(ctx context.Context, err error) bool {
	d := &s.serverErrors
	if _, ok := errors.AsType[serverError](err); !ok {
		d.count, d.laterPassed = 0, 0
		return false
	}
	d.count++
	if d.count == 1 {
		d.since = time.Now()
	}
	if d.laterPassed >= passesToDiscard || time.Since(d.since) >= maxServerErrorTime {
		return true
	}
	if d.count < errorsBeforeTrial || d.laterTried == maxLaterChunks {
		return false
	}
	if d.lastTried == nil {
		d.lastTried = s.chunk.blocks[len(s.chunk.blocks)-1]
	}
	s.tryLaterChunk(ctx)
	return false
}

// tryLaterChunk sends the next chunk that has not been tried. If that fails, it stays in flight.
func (s *Sink) tryLaterChunk(ctx context.Context) {
	d := &s.serverErrors
	later, err := s.encode(slices.Index(s.inFlight, d.lastTried) + 1)
	if err != nil {
		return
	}
	d.lastTried = later.blocks[len(later.blocks)-1]
	d.laterTried++
	err = s.send(ctx, later)
	if err == nil {
		s.countOutcome(later, nil)
		d.laterPassed++
	}
}
