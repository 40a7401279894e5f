package totals

import (
	"strconv"

	"weir/internal/series/mapped"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/sinks/scrape/window"
	"weir/metric"
	"weir/tags"
)

// recent makes a histogram a summary. The histogram then has only its count and its sum.
type recent struct {
	window.Window
	options *mapped.Options
	began   int64 // in milliseconds, like the window's times
}

func (r *recent) size() int64 {
	if r == nil {
		return 0
	}
	const own = 48
	return own + int64(r.Size())
}

// addRecent adds the batch to a summary. When memory is short, its quantiles lose accuracy.
func (t *Totals) addRecent(u *update) {
	h, x := u.histogram, &t.scratch
	r, before := h.recent, h.size()
	x.runs = x.runs[:0]
	spread := h.spread(&x.batch)
	for _, e := range x.batch.entries {
		if n := spread.next(e.count); n > 0 {
			x.runs = append(x.runs, window.Run{Value: e.value, Count: n})
		}
	}
	h.addTotals(&spread)

	r.Expire(u.at)
	if len(x.runs) > 0 {
		steps := int64(max(r.options.AgeBuckets, 1))
		step := max(r.options.MaxAge.Milliseconds()/steps, 1)
		r.Add(x.runs, r.began+((u.at-r.began)/step+steps)*step, &x.window)
	}
	if grown := h.size() - before; grown > 0 && t.stats.Bytes+grown > t.budget.Limit() {
		t.shrinkRecent(h, max(u.allowance-int64(seriesSize+len(u.id)), before))
	}
}

// shrinkRecent brings a summary's histogram within some bytes.
func (t *Totals) shrinkRecent(h *histogram, bytes int64) {
	if h.recent.Shrink(h.recent.Size()-int(h.size()-bytes), &t.scratch.window) {
		t.stats.Coarsened++
	}
}

// emitSummary writes a summary as its plain samples, since remote write has no message for one.
// p has the ID, the flags and the meta that they share.
func (t *Totals) emitSummary(h *histogram, at int64, p metric.Point) {
	id := p.ID
	name, list := tags.Split(id)
	ranks := h.recent.options.Quantiles
	t.scratch.quantiles = h.recent.Quantiles(t.scratch.quantiles[:0], ranks, at, &t.scratch.window)
	p.Kind, p.Summary = metric.Gauge, nil
	add := func(id string, value float64) {
		p.ID, p.Value = id, value
		t.out.add(&p)
	}
	for i, rank := range ranks {
		add(id+";"+naming.QuantileLabel+"="+strconv.FormatFloat(rank, 'g', -1, 64), t.scratch.quantiles[i])
	}
	t.out.metadata = "" // it is for the name without a suffix
	add(name+"_sum"+list, h.sum)
	add(name+"_count"+list, float64(h.count))
}
