package store

import (
	"slices"

	"weir/internal/series/exponential"
	"weir/internal/series/mapped"
	"weir/internal/series/spread"
	"weir/internal/series/statistic"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/sinks/scrape/window"
	"weir/internal/text/numeral"
	"weir/metric"
)

const (
	// timerSize is the bytes of a timer's struct. timerReserve is the least that one is charged, and may always use.
	timerSize, timerReserve = 184, 1280
	// maxEvents is where a float stops counting by ones.
	maxEvents = 1 << 53
)

// A timer is the running total of a summary or a histogram. The zero value has no shape yet.
type timer struct {
	shape *shape
	count uint64
	sum   float64
	// carry is the part of an event that sample rates have left over, from -0.5 up to 0.5.
	carry float64

	window    window.Window
	bins      []uint64
	native    exponential.Histogram
	exemplars []exposition.Exemplar
}

func (t *timer) size() int64 {
	return int64(max(t.fixedSize()+t.window.Size()+t.native.Size()+exemplarsSize(t.exemplars), timerReserve))
}

func (t *timer) fixedSize() int { return timerSize + 16*len(t.bins) }

// timers numbers the timers from 1, so that a series needs no pointer.
type timers struct {
	all  []*timer
	free []uint32
}

func (ts *timers) at(n uint32) *timer { return ts.all[n-1] }

func (ts *timers) add() uint32 {
	if len(ts.free) == 0 {
		ts.all = append(ts.all, new(timer))
		return uint32(len(ts.all))
	}
	n := ts.free[len(ts.free)-1]
	ts.free, ts.all[n-1] = ts.free[:len(ts.free)-1], new(timer)
	return n
}

func (ts *timers) remove(n uint32) { ts.all[n-1], ts.free = nil, append(ts.free, n) }

// scratch is the working memory of updates.
type scratch struct {
	gain   gain
	bounds []float64
	shapes []*shape
	window window.Scratch
}

func (s *Store) addTimer(u *update) {
	t, g := s.timers.at(u.series.timer), &s.scratch.gain
	was, isTaken := s.takeTimer(u)
	g.measure(u.Point, was, u.scale)
	hasOverflowed := !(g.events < maxEvents) || !numeral.IsFinite(g.sum)
	if hasOverflowed {
		u.count(&s.stats.Overflowed)
	}
	if naming.HasFinalName(u.Point) { // its count and quantiles outlast its sum
		g.sum, hasOverflowed = saturated(g.sum), !(g.events < maxEvents)
	}
	hasGain := isTaken && !u.isSkipped && !hasOverflowed && g.events > 0
	sh := s.shapeOf(u)
	switch {
	case t.shape == nil:
	case u.typ == exposition.GaugeHistogram && (hasGain || u.isFlush) && u.series.pass != s.passes,
		hasGain && u.key == u.series.source && !t.shape.equals(&sh),
		hasGain && t.isTooLargeFor(g, naming.HasFinalName(u.Point)):
		s.restart(u.series)
	}
	before := t.size()
	if t.shape == nil {
		t.setShape(s.share(sh))
	}
	t.window.Expire(u.now)
	if hasGain {
		s.observe(u, t, g)
		t.noteExemplars(u.Summary.Exemplars, u.scale, u.now)
	}
	s.stats.Bytes += t.size() - before
	s.fit(t)
}

func (t *timer) setShape(sh *shape) {
	t.shape, t.bins, t.native.Scale = sh, make([]uint64, len(sh.bounds)), sh.scale
}

// isTooLargeFor is as in raise.
func (t *timer) isTooLargeFor(g *gain, hasFinalName bool) bool {
	return float64(t.count)+g.events >= maxEvents ||
		!hasFinalName && (!numeral.IsFinite(t.sum+g.sum) || g.sum >= minTellingGain && numeral.LosesPrecision(t.sum, g.sum))
}

// takeTimer returns what the store has had of a timer, and notes that it now has it all. It
// reports false if the point must add nothing, for want of room or of an earlier value.
func (s *Store) takeTimer(u *update) (was *observed, isTaken bool) {
	var src *source
	was, isTaken = &observed{}, true
	switch {
	case u.typ == exposition.GaugeHistogram:
		return was, true
	case statistic.IsCumulative(u.Point):
		var isNew bool
		src, isNew = s.lastingSource(u)
		if src == nil {
			return was, false
		}
		if u.Start > src.start {
			s.setObserved(src, nil)
		}
		src.start, isTaken = u.Start, !isNew || !s.mayBeCounted(u)
	case u.Origin == metric.Relayed:
		return was, true
	default:
		src = s.openSource(u)
		if src == nil {
			return was, u.isFlush
		}
	}
	if src.timer != nil && src.timer.count <= u.Summary.Count { // or it was deleted, and has begun again
		was = src.timer
	}
	switch size := observedSize(len(u.Summary.Samples), len(u.Summary.Buckets), len(u.Summary.Bins)); {
	case was.count == u.Summary.Count:
	case u.isFlush && !statistic.IsCumulative(u.Point):
		s.setObserved(src, nil)
	case size-src.timer.size() > s.room() && isTaken && (!u.isFlush || src.timer != nil || !u.isNew):
		u.count(&s.stats.LeftOut.Full)
		return was, false
	default:
		s.setObserved(src, observe(u.Point))
	}
	return was, isTaken
}

func (s *Store) setObserved(src *source, o *observed) {
	s.stats.Bytes += o.size() - src.timer.size()
	src.timer = o
}

// observe adds a gain, with its events spread over its samples.
func (s *Store) observe(u *update, t *timer, g *gain) {
	fresh := spread.Spreader{Samples: g.samples, Events: uint64(g.events + t.carry + 0.5), Carry: t.carry + 0.5}
	t.count, t.sum, t.carry = t.count+fresh.Events, saturated(t.sum+g.sum), g.events+t.carry-float64(fresh.Events)
	overRuns := fresh
	for i := range g.runs {
		g.runs[i].Count = overRuns.Next(g.runs[i].Count)
	}
	g.runs = slices.DeleteFunc(g.runs, func(r window.Run) bool { return r.Count == 0 })
	if len(g.runs) == 0 {
		return
	}
	if u.typ == exposition.Summary {
		t.window.Add(g.runs, t.leavesAt(u), &s.scratch.window)
		return
	}
	if len(u.Summary.Buckets) > 0 && u.scale == naming.Unscaled() && len(g.bins) >= len(t.bins) && mapped.BinsAreExact(u.Summary.Bounds, t.shape.bounds) {
		for i := range t.bins {
			t.bins[i] += fresh.Next(g.bins[i])
		}
	} else {
		t.addToBins(g.runs)
	}
	if t.shape.maxBuckets > 0 {
		for _, r := range g.runs {
			t.native.Add(r.Value, r.Count)
			t.native.Limit(t.shape.maxBuckets)
		}
	}
}

func (t *timer) addToBins(runs []window.Run) {
	bin := 0
	for _, r := range runs {
		for bin < len(t.bins) && r.Value > t.shape.bounds[bin] {
			bin++
		}
		if bin < len(t.bins) {
			t.bins[bin] += r.Count
		}
	}
}

// leavesAt returns when a point's values leave the window, which moves on in steps from the series' creation.
func (t *timer) leavesAt(u *update) int64 {
	at, step := u.now, int64(t.shape.step)
	if hidesAt(u.Point) != never {
		at = u.Time
	}
	start := at - max(at-u.series.created, 0)%step
	return start + min(step*t.shape.steps, never-start)
}

// fit shrinks a timer while the store is over its limit, down to its reserve.
func (s *Store) fit(t *timer) {
	before := t.size()
	if s.room() >= 0 || before == timerReserve {
		return
	}
	t.exemplars = nil
	bytes := max(int(before+s.room())-t.fixedSize(), timerReserve-timerSize)
	isCoarser := t.window.Shrink(bytes, &s.scratch.window)
	for t.native.Size() > bytes && t.native.Scale > exponential.MinScale {
		t.native.Limit(t.native.Len() - 1)
		isCoarser = true
	}
	if isCoarser {
		s.stats.Coarsened++
	}
	s.stats.Bytes += t.size() - before
}
