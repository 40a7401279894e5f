package flush

import (
	"slices"
	"strings"
	"time"
)

// An HTTP server may refuse a whole request for its size, or for a few bad points. This file
// delivers the rest. It halves the refused chunk into parts, and halves each refused part again,
// until a part is accepted or is a single point, which is discarded. refusals.go remembers the
// series and the size that were refused, so that later chunks are split before they are sent.
//
// A receiver that drops repeats can still count part of a block twice, if the sink stops between
// its parts and the receiver's limits change before it starts again.

// Where halving would cost too many requests, a refused part is probed: this many of its points
// are sent one by one, and the rest is discarded unless one of them is accepted.
const (
	refusedSeriesProbes = 8 // for series that were refused before
	lastResortProbes    = 2 // while the receiver seems to refuse everything
)

// A split is a chunk that goes out in parts, one at a time, because the receiver has
// refused it or is expected to. The points of each series stay in order across the parts.
type split struct {
	blocks   []*pendingBlock
	parts    []*chunkPart // that are left, in order
	accepted int          // parts
	tooLarge int          // the length of the latest part that got 413, or 0

	// These are for the log.
	rejected uint64
	example  string
	cause    error
}

func (sp *split) replaceFirst(with ...*chunkPart) {
	with = slices.DeleteFunc(with, func(p *chunkPart) bool { return len(p.points) == 0 })
	sp.parts = slices.Replace(sp.parts, 0, 1, with...)
}

// startSplit makes the chunk the only part of a split.
func (s *Sink) startSplit(c *chunk) {
	s.split = &split{blocks: c.blocks, parts: []*chunkPart{wholeChunk(c.blocks, s.refusals.seed)}}
}

// splitIfRefusalExpected splits a new chunk that the receiver is expected to refuse, and reports whether it did.
func (s *Sink) splitIfRefusalExpected(c *chunk) bool {
	r := &s.refusals
	r.expire()
	isTooLarge := s.isTooLarge(c)
	if len(c.text) == 0 || !isTooLarge && (len(r.refusedSeries) == 0 || !r.mayBisect()) {
		return false
	}
	s.startSplit(c)
	others, refusedBefore := s.split.parts[0].partition(r.wasRefused)
	if len(refusedBefore.points) > 0 && r.mayBisect() {
		refusedBefore.wasRefusedBefore = true
		s.split.replaceFirst(others, refusedBefore)
	} else if !isTooLarge {
		s.split = nil
	}
	return s.split != nil
}

// isTooLarge is true only for a length that the receiver is said or known to refuse, and never guesses.
// So a restarted process, which knows no limit yet, ends up with the same parts of a block,
// and a receiver can tell that they are repeats.
func (s *Sink) isTooLarge(c *chunk) bool {
	return len(c.text) > s.maxChunk() || s.refusals.tooLarge > 0 && s.bodyLength != nil && s.bodyLength(c.text) >= s.refusals.tooLarge
}

// encodePart returns the chunk of the next part, after halving it to a size that may pass.
func (s *Sink) encodePart() *chunk {
	for {
		p := s.split.parts[0]
		c := &chunk{blocks: s.split.blocks, part: p, text: s.spareBuffer[:0]}
		for _, b := range p.repack() {
			c.text, _ = s.encoder.Append(c.text, b) // what it skips was counted with the whole block
		}
		if packer, ok := s.encoder.(packer); ok && len(c.text) > 0 {
			c.text = packer.Pack(c.text)
		}
		isTooLarge := !p.wasSent && len(p.points) > 1 && s.isTooLarge(c)
		if !isTooLarge && (!s.options.SingleBlock || !p.spansBlocks()) { // a reload may have set SingleBlock
			p.wasSent, s.spareBuffer = true, nil
			return c
		}
		s.spareBuffer = c.text
		s.split.replaceFirst(p.halves()...)
	}
}

// handleRefusal divides the points of a chunk that the receiver refused, or discards a single one.
func (s *Sink) handleRefusal(c *chunk, why refusal, took time.Duration) {
	if s.split == nil {
		s.startSplit(c)
	}
	sp, r := s.split, &s.refusals
	p := sp.parts[0]
	r.addTimeSpent(took)
	if why.isTooLarge && len(p.points) > 1 {
		sp.tooLarge = s.bodyLength(c.text)
	}
	switch {
	case len(p.points) == 1:
		// A receiver that drops repeats needs the same parts after a restart, so they
		// must not depend on what this process remembers.
		if !s.dropsRepeats {
			r.noteRefused(p.points[0], s.refusedSeriesLimit())
		}
		s.rejectPart(why)
	case !r.mayBisect():
		s.probe(why, lastResortProbes)
	case why.isTooLarge, s.dropsRepeats:
		sp.replaceFirst(p.halves()...)
	case p.wasRefusedBefore:
		s.probe(why, refusedSeriesProbes)
	default:
		sp.replaceFirst(bisect(p)...)
	}
}

// bisect divides a part in two. The first time, it separates each series' latest point from its
// earlier ones. A store that has kept the valid points of a refused request then refuses all the
// earlier ones as out of order, and halving would spend a request on each of them.
func bisect(p *chunkPart) []*chunkPart {
	if !strings.Contains(p.path, earlierLetter) {
		earlier, latest := p.byAge()
		if len(earlier.points) > 0 {
			return []*chunkPart{earlier, latest}
		}
	}
	return p.halves()
}

// probe replaces the first part with some single points, and the rest of it. Refused
// series tend to be neighbours, so it takes them from the end and the middle in turn.
func (s *Sink) probe(why refusal, count int) {
	first := s.split.parts[0]
	rest := &chunkPart{points: first.points, path: first.path, refusal: why, acceptedBefore: s.split.accepted}
	var parts []*chunkPart
	for i := range min(count, len(rest.points)) {
		series := s.refusals.longestUntried(rest.points)
		parts = append(parts, rest.takeFirstOf(series[(len(series)-1)/(1+i%2)]))
	}
	if len(rest.points) == 1 {
		rest.refusal = nil // one more request settles it
	}
	s.split.replaceFirst(append(parts, rest)...)
}

// acceptPart counts the first part as delivered. It is not whole after a partial success.
func (s *Sink) acceptPart(c *chunk, isWhole bool) {
	sp, r := s.split, &s.refusals
	for _, ref := range c.part.points {
		ref.block.isPartlyDelivered = true
		// Refused series that now pass as a group stay on the list, since a conflict with another sender comes and goes.
		if !c.part.wasRefusedBefore {
			delete(r.refusedSeries, ref.series)
		}
	}
	if len(c.text) > 0 {
		sp.accepted++
		r.spent = 0
		r.noteTooLarge(sp.tooLarge) // only now, since a server that answers 413 to everything reveals no limit
	}
	if len(c.text) > 0 && isWhole {
		s.succeeded()
	}
	s.finishPart(&s.accounts.Delivered)
}

func (s *Sink) rejectPart(cause error) {
	sp := s.split
	if sp.rejected == 0 {
		sp.example, sp.cause = sp.parts[0].example(), cause
	}
	sp.rejected += uint64(len(sp.parts[0].points))
	s.finishPart(&s.accounts.Discards.Rejected)
}

// finishPart adds the first part's points to total, which is a field of s.accounts, and moves on to the next part.
func (s *Sink) finishPart(total *uint64) (points uint64) {
	sp := s.split
	done := sp.parts[0].points
	sp.parts = sp.parts[1:]
	s.accounts.Lock()
	*total += uint64(len(done))
	s.accounts.Unlock()
	for _, ref := range done {
		ref.block.countedPoints++
	}
	for _, p := range sp.blocks {
		hasPointsLeft := p.textLength > 0 && p.countedPoints < p.Len()
		if p.isCounted || hasPointsLeft {
			continue
		}
		if p.isPartlyDelivered || p.textLength == 0 {
			s.finishBlocks([]*pendingBlock{p}, &s.accounts.Delivered)
		} else {
			s.finishBlocks([]*pendingBlock{p}, total)
		}
	}
	if len(sp.parts) == 0 {
		s.endSplit()
	} else if next := sp.parts[0]; next.refusal != nil && next.acceptedBefore == sp.accepted {
		s.rejectPart(next.refusal)
	}
	return uint64(len(done))
}

func (s *Sink) endSplit() {
	sp := s.split
	s.split = nil
	if sp.accepted > 0 {
		s.refusals.spent = 0
	}
	if sp.rejected > 0 {
		s.failed(sp.cause)
		s.log().Error("the sink rejected points, which are discarded", "points", sp.rejected, "example", shorten(sp.example), "error", sp.cause)
	}
}
