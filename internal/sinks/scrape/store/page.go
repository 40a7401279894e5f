package store

import (
	"context"
	"sort"
	"time"

	"weir/internal/series/exponential"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/scrape/window"
	"weir/tags"
)

// maxVisits bounds the series of one hold of the lock, when few of them are written.
const maxVisits = 4096

// A page is one scrape's way through the store. It holds the lock only between two writes to the scraper.
type page struct {
	*Store
	to     exposition.Writer
	now    int64
	visits int

	metric    exposition.Metric
	native    exposition.Native
	quantiles []exposition.Quantile
	values    []float64
	window    window.Scratch
}

// Write writes the families in order of name, with those of extra, if any, among them. A family's series are in
// order of age. Those that come while it is writing are left to the next page, so none can be shown twice.
func (s *Store) Write(ctx context.Context, to exposition.Writer, extra func(exposition.Writer), now time.Time) error {
	extras := s.recordExtras(extra, to.Format())
	p := page{Store: s, to: to, now: now.UnixNano()}
	s.mu.RLock()
	defer s.mu.RUnlock()
	families, lastSerial := s.sorted, s.serial
	for _, f := range families {
		if f.isExtra {
			extras[f.Name].write(to)
			continue
		}
		err := p.writeFamily(ctx, f, lastSerial)
		if err != nil {
			return err
		}
	}
	return nil
}

func (p *page) writeFamily(ctx context.Context, f *family, lastSerial uint64) error {
	if !p.to.Family(&f.Family) {
		return nil
	}
	for i := 0; i < len(f.members); i++ {
		e := p.series.At(f.members[i])
		serial := e.Value.serial
		if serial > lastSerial {
			break
		}
		if e.Value.hidesAt > p.now {
			p.writeSeries(e)
		}
		p.visits++
		if p.visits < maxVisits && !p.to.IsFull() {
			continue
		}
		err := p.flush(ctx)
		if err != nil {
			return err
		}
		// Series may have left meanwhile.
		i = sort.Search(len(f.members), func(i int) bool { return p.series.At(f.members[i]).Value.serial > serial }) - 1
	}
	return nil
}

// flush waits for the scraper without the lock.
func (p *page) flush(ctx context.Context) error {
	p.mu.RUnlock()
	defer p.mu.RLock()
	p.visits = 0
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return p.to.Flush()
}

func (p *page) writeSeries(e *entry) {
	v, m := &e.Value, &p.metric
	_, labels := tags.Split(e.Key())
	*m = exposition.Metric{Labels: labels, Value: v.value}
	if v.typ != exposition.Gauge && v.typ != exposition.GaugeHistogram {
		m.Created = v.created
	}
	if v.timer != 0 {
		t := p.timers.at(v.timer)
		if t.shape == nil {
			return
		}
		p.describeTimer(t, m)
	}
	p.to.Metric(m)
}

func (p *page) describeTimer(t *timer, m *exposition.Metric) {
	m.Count, m.Sum = t.count, t.sum
	m.Bounds, m.Bins, m.Exemplars = t.shape.bounds, t.bins, t.exemplars
	p.values, p.quantiles = t.window.Quantiles(p.values[:0], t.shape.ranks, p.now, &p.window), p.quantiles[:0]
	for i, rank := range t.shape.ranks {
		p.quantiles = append(p.quantiles, exposition.Quantile{Rank: rank, Value: p.values[i]})
	}
	m.Quantiles = p.quantiles
	if t.shape.maxBuckets > 0 && p.to.Format() == exposition.Protobuf {
		p.native = exposition.Native{
			Schema: t.native.Scale, ZeroThreshold: exponential.ZeroThreshold, ZeroCount: t.native.Zero,
			Negative: appendNative(p.native.Negative[:0], t.native.Negative), Positive: appendNative(p.native.Positive[:0], t.native.Positive),
		}
		m.Native = &p.native
	}
}

func appendNative(dst []exposition.NativeBucket, buckets []exponential.Bucket) []exposition.NativeBucket {
	for _, b := range buckets {
		dst = append(dst, exposition.NativeBucket(b))
	}
	return dst
}
