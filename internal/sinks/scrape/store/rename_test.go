package store

import (
	"testing"
	"time"

	"weir/internal/series/mapped"
	"weir/metric"
)

// skip is the peek just after a renaming.
func (r *rig) skip(points ...metric.Point) { r.SkipOpen(r.blocks(points...), r.now) }

func TestRenamedCountersCountEachLineOnce(t *testing.T) {
	r := newRig(t)
	r.peek(counter("a", 5), counter("b", 1), counter("c", 20))
	r.skip(counter("b", 6), counter("d", 20)) // a joins b, and c becomes d
	r.expect("a_total 5", "b_total 1", "c_total 20", "d_total 0")
	r.peek(counter("a", 2), counter("b", 9), counter("d", 21)) // other lines now have the name a
	r.flush(counter("a", 2), counter("b", 10), counter("d", 21))
	r.expect("a_total 7", "b_total 5", "c_total 20", "d_total 1")
	r.wait(keepRenamed)
	r.flush(counter("d", 1))
	r.expect("d_total 2")
}

func TestARenamedTimerCountsEachSampleOnce(t *testing.T) {
	r, d := newRig(t), mappedAs(mapped.Histogram)
	r.peek(timerOf("a", d, 1, 1, 1))
	r.skip(timerOf("b", d, 1, 1, 1))
	r.flush(timerOf("b", d, 1, 1, 1, 2))
	r.expect(`a_bucket{le="1.5"} 2`, `a_bucket{le="3"} 2`, `a_bucket{le="+Inf"} 2`, "a_sum 2", "a_count 2",
		`b_bucket{le="1.5"} 0`, `b_bucket{le="3"} 1`, `b_bucket{le="+Inf"} 1`, "b_sum 2", "b_count 1")
}

func TestRenamedRunningTotalsAddOnlyWhatTheyGain(t *testing.T) {
	r := newRig(t)
	start := r.now.UnixNano()
	total := func(id string, value, gain float64) metric.Point {
		return with(counter(id, value), func(p *metric.Point) {
			p.Descriptor, p.Start, p.Rate, p.HasRate = &metric.Descriptor{Cumulative: true}, start, gain/10, true
		})
	}
	r.flush(total("busy", 10, 10), total("idle", 30, 30))
	r.peek(total("busy", 15, 5))
	r.skip(total("busy2", 15, 5))
	r.flush(total("busy2", 17, 7), total("idle2", 35, 5))
	r.expect("busy2_total 2", "busy_total 15", "idle2_total 5", "idle_total 30")
}

// A centre has no peeks.
func TestARenamedRunningTimerThatNoPeekHadLeavesItsTotalBehind(t *testing.T) {
	r, d := newRig(t), mappedAs(mapped.Histogram)
	d.Cumulative = true
	start := r.now.UnixNano()
	total := func(id string, values ...float64) metric.Point {
		return with(timerOf(id, d, 1, values...), func(p *metric.Point) { p.Start = start })
	}
	r.flush(total("a", 1, 1, 1))
	r.skip()
	r.flush(total("b", 1, 1, 1))
	r.wait(keepRenamed)
	r.flush(total("b", 1, 1, 1, 2))
	r.expect(`b_bucket{le="1.5"} 0`, `b_bucket{le="3"} 1`, `b_bucket{le="+Inf"} 1`, "b_sum 2", "b_count 1")
}

func TestARenamingLeavesRelayedPointsAlone(t *testing.T) {
	r := newRig(t)
	late := with(counter("late", 3), func(p *metric.Point) { p.Origin, p.Time = metric.Relayed, r.now.Add(-time.Minute).UnixNano() })
	r.peek(late)
	r.skip(late)
	r.flush(late, late)
	r.expect("late_total 6")
}
