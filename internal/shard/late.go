package shard

import (
	"weir/metric"
	"weir/tags"
)

// hasTotals reports whether a series is flushed with mtype=count: it is a
// Metrics 2.0 count, or a timer with its count and sums.
func hasTotals(kind metric.Kind, mtype string) bool {
	return mtype == tags.Count || kind == metric.Timer && mtype != ""
}

// slotOf numbers the place in which whisper stores a time, given in nanoseconds.
func (g *Group) slotOf(time int64) int64 { return time / g.options.Interval.Nanoseconds() }

// historyKey is the same in every process, since the history is saved.
func historyKey(kind metric.Kind, id string) uint64 { return metric.HashMember(id) + uint64(kind) }

func (g *Group) noteTotal(p *metric.Point, slot int64) {
	g.totals.Lock()
	defer g.totals.Unlock()
	// Roll-ups are not among the series, and each of those may have two.
	g.totals.note(historyKey(p.Kind, p.ID), slot, 3*int(g.series.Load()))
}

// isLate reports whether a point would overwrite a total that has been flushed.
func (g *Group) isLate(kind metric.Kind, id string, time int64) bool {
	if kind != metric.Counter || mtypeOf(id) != tags.Count {
		return false
	}
	g.totals.Lock()
	defer g.totals.Unlock()
	if g.totals.has(historyKey(kind, id), g.slotOf(time)) {
		return true
	}
	name, list := tags.Split(id)
	stat := tags.Get(list, tags.Stat)
	if stat == "" {
		return false
	}
	// The timer that such a statistic would be derived from.
	unit := tags.Get(list, tags.Unit)
	if stat == "count" {
		unit = tags.Get(list, tags.OrigUnit)
	}
	timer := tags.AppendWith([]byte(name), list, tags.Tag{Key: tags.BinMax}, tags.Tag{Key: tags.MType, Value: tags.Gauge},
		tags.Tag{Key: tags.OrigUnit}, tags.Tag{Key: tags.Stat}, tags.Tag{Key: tags.Unit, Value: unit})
	return g.totals.has(historyKey(metric.Timer, string(timer)), g.slotOf(time))
}
