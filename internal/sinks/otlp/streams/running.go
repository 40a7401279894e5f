package streams

import (
	"cmp"
	"math"

	"weir/metric"
)

// Some series are running totals already, and outlast a restart of the agent. A stream adds what
// such a source has gained, since the source itself can fall, or shift between buckets.

// A runningTotal is what such a source had at its latest flush.
type runningTotal struct {
	start int64
	value number // of a counter

	// The rest is a timer's. Its cells are nil if there was no room for them.
	cells        []cell
	bins         []uint64
	events, sum  float64
	exemplarTime int64 // of the latest that was sent
}

// A cell counts the samples in one of the buckets into which a timer folds.
type cell struct {
	index int32
	count uint64
}

func (r *runningTotal) size() int64 {
	if r == nil {
		return 0
	}
	return int64(96 + 16*cap(r.cells) + 8*cap(r.bins))
}

// follow gives a stream a new runningTotal for the caller to fill, and returns the one before, if any.
// isWhole says that the stream has yet to count any of the source's value.
func (t *Table) follow(u *update) (previous *runningTotal, isWhole bool) {
	if u.extra == nil {
		u.extra = new(extra)
	}
	previous, u.extra.previous = u.extra.previous, &runningTotal{start: u.Start}
	switch {
	case t.hasJustBegun(u, previous):
		u.start = 0
		if !t.options.IsDelta && isRepeatable(u.Point) { // so that a later process gives the total the same start
			u.sourceStart = min(u.Start, u.at)
			u.from = max(u.from, u.sourceStart)
		}
		return nil, true
	case u.last == 0 && !t.options.IsDelta && isRepeatable(u.Point):
		// The store may know the total from an earlier process, so the stream goes on with the source's start.
		// A start that equals the time says that it is unknown.
		u.start = min(cmp.Or(u.Start, u.at), u.at)
		return nil, true
	}
	return previous, false
}

// isRepeatable reports whether a running total comes out as an earlier process last sent it, plus what is new.
// The rounding of sample rates could put a bucket below what it was, which would pass for a reset.
func isRepeatable(p *metric.Point) bool {
	return p.Summary == nil || p.Summary.Weight/float64(max(p.Share, 1)) == float64(p.Summary.Count)
}

func (t *Table) hasJustBegun(u *update, previous *runningTotal) bool {
	switch {
	case previous != nil && u.Origin == metric.Relayed:
		return u.Start > previous.start
	case previous != nil:
		return u.Start > previous.start && u.Start >= u.from-maxShift // a reader's clock may lag
	case u.Origin == metric.Relayed:
		return u.Start >= max(t.began, t.now-maxAge)
	}
	return u.Start >= u.from
}

// gainFromRate is for a cumulative series whose previous flush the stream has not seen.
// Its rate covers just what no earlier process has flushed.
func gainFromRate(u *update) float64 {
	gain := u.Rate * u.period.Interval.Seconds()
	if whole := math.Round(gain); math.Abs(gain-whole) <= 1e-15*math.Abs(gain) {
		return whole // which the division and the multiplication have rounded
	}
	return gain
}

// gainOfTimer turns the batch of a cumulative timer's whole life into that of what is new.
func (t *Table) gainOfTimer(u *update, b *batch) {
	previous, isWhole := t.follow(u)
	current := u.extra.previous
	current.cells, current.bins = cellsOf(u.Summary), append([]uint64(nil), b.bins...)
	b.setRuns(current.cells, nil)
	current.events, current.sum = b.events, b.sum
	sent := u.from
	if previous != nil {
		sent = previous.exemplarTime
	} else if isWhole {
		sent = 0
	}
	current.exemplarTime = b.keepExemplarsAfter(sent)
	if isWhole {
		return
	}
	b.lacksExtremes = t.options.IsDelta
	if previous == nil {
		// Only the number of new events is known, so they take the shape of all so far.
		gain := min(max(gainFromRate(u), 0), b.events)
		b.events, b.sum = gain, b.sum*gain/max(b.events, math.SmallestNonzeroFloat64)
		return
	}
	b.events, b.sum = max(b.events-previous.events, 0), b.sum-previous.sum
	if previous.cells != nil {
		b.setRuns(current.cells, previous.cells)
		b.subtractBins(previous.bins)
	}
}

// cellsOf is never nil.
func cellsOf(s *metric.Summary) []cell {
	cells := make([]cell, 0, len(s.Buckets))
	for _, b := range s.Buckets {
		cells = append(cells, cell{b.Index, b.Count})
	}
	for _, v := range s.Samples {
		if index := metric.BucketIndex(v); len(cells) == 0 || cells[len(cells)-1].index != index {
			cells = append(cells, cell{index: index})
		}
		cells[len(cells)-1].count++
	}
	return cells
}

// setRuns makes the runs of what cells have beyond earlier ones. A cell's value depends only on its index,
// just past its inner edge, so the gains add up to the same buckets as the whole does.
func (b *batch) setRuns(cells, earlier []cell) {
	b.runs, b.samples = b.runs[:0], 0
	for _, c := range cells {
		for len(earlier) > 0 && earlier[0].index < c.index {
			earlier = earlier[1:]
		}
		if len(earlier) > 0 && earlier[0].index == c.index {
			c.count -= min(c.count, earlier[0].count)
		}
		if c.count > 0 {
			low, _ := metric.Bucket{Index: c.index}.Magnitudes()
			b.addRun(math.Copysign(min(low*(1+1e-9), math.MaxFloat64), float64(c.index)), c.count)
		}
	}
}

func (b *batch) subtractBins(earlier []uint64) {
	var left uint64
	for i := range min(len(b.bins), len(earlier)) {
		b.bins[i] -= min(b.bins[i], earlier[i])
		left += b.bins[i]
	}
	if left != b.samples { // folding has moved some, or the bounds have changed
		b.bins = b.bins[:0]
	}
}
