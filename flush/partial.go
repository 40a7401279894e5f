package flush

import "time"

// countPartialSuccess counts an accepted chunk. The server says how many points it
// has rejected and not which, so any of the chunk's stand for them.
func (s *Sink) countPartialSuccess(c *chunk, answer partialSuccess) {
	var rejected uint64
	if c.part != nil {
		rejected = c.part.countOff(answer.rejected)
	} else {
		rejected = countOff(c.blocks, answer.rejected)
	}
	s.accounts.Lock()
	s.accounts.Discards.Rejected += rejected
	s.accounts.Unlock()
	if rejected == 0 {
		s.countOutcome(c, nil)
		s.log().Warn("the sink took the points, with a warning", "warning", answer)
		return
	}
	// Not countOutcome, which would log that the sink works again.
	if c.part != nil {
		s.acceptPart(c, false)
	} else {
		s.finishBlocks(c.blocks, &s.accounts.Delivered)
	}
	s.accounts.Lock()
	s.accounts.LastSuccess = time.Now()
	s.accounts.Unlock()
	s.failed(answer)
	s.log().Error("the sink rejected points, which are discarded", "points", rejected, "error", answer)
}

// countOff marks up to n points of the blocks as counted, and returns how many.
func countOff(blocks []*pendingBlock, n uint64) (counted uint64) {
	for _, p := range blocks {
		if p.textLength > 0 {
			some := min(n-counted, uint64(p.Len()-p.countedPoints))
			p.countedPoints += int(some)
			counted += some
		}
	}
	return counted
}

// countOff marks up to n points as counted, takes them out of the part, and returns how many.
func (p *chunkPart) countOff(n uint64) uint64 {
	n = min(n, uint64(len(p.points)))
	for _, ref := range p.points[:n] {
		ref.block.countedPoints++
	}
	p.points = p.points[n:]
	return n
}
