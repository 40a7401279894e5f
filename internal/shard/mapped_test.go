package shard

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"weir/internal/series/mapped"
	"weir/internal/shard/rollup"
	"weir/metric"
	"weir/tags"
)

func mapping(help string, ttl time.Duration, bounds ...float64) *metric.Descriptor {
	d := &metric.Descriptor{Description: help, Mapping: &mapped.Options{HasFinalName: true, TTL: ttl, Buckets: bounds}}
	for _, bound := range bounds {
		d.Buckets = metric.Buckets{Scheme: metric.Explicit, Bounds: append(d.Buckets.Bounds, math.Nextafter(bound, math.Inf(1)))}
	}
	return d
}

func mappedSample(d *metric.Descriptor, kind metric.Kind, id string, value float64) *line {
	l := sample(kind, id, value)
	l.Descriptor = d
	if kind == metric.Gauge {
		l.Op = metric.Add
	}
	return l
}

// expectMapped compares points with their help, and their times in seconds of virtual time.
func expectMapped(t *testing.T, blocks []*metric.Block, want string) {
	t.Helper()
	zero := time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)
	var got []string
	for _, b := range blocks {
		for p := range b.Points() {
			text := fmt.Sprint(p.ID, " ", p.Value)
			if p.Kind == metric.Timer {
				text = fmt.Sprint(p.ID, " ", p.Summary.Samples, p.Summary.Bins)
			}
			if p.Descriptor != nil && p.Descriptor.Mapping.TTL > 0 {
				text += fmt.Sprintf(" %v-%v", time.Unix(0, p.Start).Sub(zero).Seconds(), time.Unix(0, p.Time).Sub(zero).Seconds())
			} else if p.Descriptor != nil {
				text += " " + p.Descriptor.Description
			}
			got = append(got, text)
		}
	}
	slices.Sort(got)
	if strings.Join(got, ", ") != want {
		t.Errorf("\n got %s\nwant %s", strings.Join(got, ", "), want)
	}
}

func periodUntilNow() metric.Period {
	return metric.Period{End: time.Now(), Stamp: time.Now().Add(10*time.Second - 1).Truncate(10 * time.Second), Interval: 10 * time.Second}
}

// after applies what has been sent, and lets some seconds pass.
func (r *rig) after(seconds int) *rig {
	r.Sync()
	time.Sleep(time.Duration(seconds) * time.Second)
	return r
}

func (r *rig) flushNow() Flushed { return r.Flush(periodUntilNow(), SaveNothing) }

func TestATTLReplacesTheExpiryOfTheKind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := start(t, 1, func(o *Options) { o.KeepIdle[metric.Counter] = 0 })
		r.send(mappedSample(mapping("", 25*time.Second), metric.Counter, "long", 1), mappedSample(mapping("", time.Second), metric.Gauge, "short", 2))
		expectMapped(t, r.after(10).flushNow().Series, "long 1 0-0, short 2 0-0")
		expectMapped(t, r.after(10).flushNow().Series, "long 0 0-0")
		expectMapped(t, r.after(10).flushNow().Series, "")
		if n := r.series.Load(); n != 0 {
			t.Errorf("%d series are left", n)
		}
	})
}

func TestASeriesThatComesBackWithinAnIntervalStartsAnewAndLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, d := start(t, 1, func(o *Options) { o.KeepIdle[metric.Counter] = 0 }), mapping("", 2*time.Second)
		send := func(value float64) {
			r.send(mappedSample(d, metric.Counter, "c", value), mappedSample(d, metric.Gauge, "g", value), mappedSample(d, metric.Timer, "t", value))
		}
		send(1)
		r.after(2)
		send(2)
		expectMapped(t, r.Peek(periodUntilNow()), "c 3 0-2, g 3 0-2, t [1 2] [] 0-2")
		r.after(3)
		send(4)
		r.after(4)
		send(8)
		expectMapped(t, r.Peek(periodUntilNow()), "c 8 9-9, g 8 9-9, t [8] [] 9-9")
		flushed := r.after(1).flushNow()
		expectMapped(t, flushed.Part, "c 15 0-9, g 8 9-9, t [1 2 4 8] [] 0-9")
		expectMapped(t, flushed.Revived, "c 8 9-9, t [8] [] 9-9")
		send(16)
		expectMapped(t, r.after(10).flushNow().Part, "c 16 9-10, g 24 9-10, t [16] [] 9-10")
		r.after(10).flushNow()
		if s := r.shards[0]; s.budget.Used != 0 || s.growth.Used != 0 {
			t.Errorf("with no series, %d and %d bytes are charged", s.budget.Used, s.growth.Used)
		}
	})
}

func TestAReloadReshapesOnlyTheSeriesThatGetSamples(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, old := start(t, 1, func(*Options) {}), mapping("old", 0, 1)
		r.send(mappedSample(old, metric.Timer, "a", 1), mappedSample(old, metric.Timer, "b", 1), mappedSample(old, metric.Timer, "c", 1),
			mappedSample(old, metric.Timer, "d", 1), sample(metric.Timer, "e", 1))
		r.Reconfigure(r.options)
		r.after(1).send(mappedSample(mapping("new", 0, 1, 2), metric.Timer, "a", 2), mappedSample(mapping("", time.Second), metric.Timer, "b", 2),
			sample(metric.Timer, "d", 2), mappedSample(old, metric.Timer, "e", 2))
		expectMapped(t, r.after(9).flushNow().Series, "a [1 2] [1 1] new, b [1 2] [] -9.466848e+08-1, c [1] [1] old, d [1 2] [], e [1 2] [1] old")
		expectMapped(t, r.after(10).flushNow().Series, "a [] [0 0] new, c [] [0] old, d [] [], e [] [0] old")
	})
}

func TestMappingsAndTTLsLastThroughARestart(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r, help, brief := start(t, 1, func(*Options) {}), mapping("help", 0), mapping("", 15*time.Second)
		r.send(mappedSample(help, metric.Gauge, "nan", math.NaN()), mappedSample(help, metric.Counter, "c", 1), mappedSample(brief, metric.Gauge, "g", 1))
		r.after(2).send(mappedSample(brief, metric.Gauge, "g", 1))
		saved := r.after(1).Flush(periodUntilNow(), SaveAll).Saved

		next := &rig{Group: NewGroup(r.options)}
		next.routers = []*sender{{Router: next.Router()}}
		for _, chunk := range saved.Series {
			refused, err := next.RestoreSeries(chunk, periodUntilNow())
			if refused != 0 || err != nil {
				t.Fatal(refused, err)
			}
		}
		next.Start()
		defer next.Stop()
		expectMapped(t, next.Peek(periodUntilNow()), "")
		next.send(mappedSample(help, metric.Counter, "c", 2))
		expectMapped(t, next.Peek(periodUntilNow()), "c 2 help")
		expectMapped(t, next.after(7).flushNow().Series, "c 3 help, g 2 0-2, nan NaN help")
		expectMapped(t, next.after(10).flushNow().Series, "c 0 help, nan NaN help")
	})
}

func TestFoldedSeriesAndRollupsKeepTheirMapping(t *testing.T) {
	r := start(t, 1, func(o *Options) {
		o.Shards, o.FoldTags, o.MaxSeriesPerName = 2, true, 1
		o.Rollups = []rollup.Rule{{Match: "r", Across: []string{"k"}, Values: []string{tags.RollupSum}}}
	})
	d := mapping("help", 0)
	r.send(mappedSample(d, metric.Counter, "a;k=first", 1), mappedSample(mapping("sum", time.Hour), metric.Counter, "r;k=1", 1))
	r.Sync()
	for i := range 200 {
		r.send(mappedSample(d, metric.Counter, fmt.Sprint("a;k=", i), 1))
	}
	r.Sync()
	for _, blocks := range [][]*metric.Block{r.Peek(metric.Period{}), r.Flush(metric.Period{}, SaveNothing).Series} {
		var others metric.Snapshot
		for _, b := range blocks {
			for p := range b.Points() {
				if p.ID != "r;k=1" {
					others.Add(p)
				}
			}
		}
		expectMapped(t, others.Blocks(metric.Period{}), "a;k=_folded_ 200 help, a;k=first 1 help, r;k=_sum_ 1 sum")
	}
}

func TestAFloodCostsAScrapeNoTotalUncounted(t *testing.T) {
	for shape, format := range map[string]string{"names": "user_%d_hits", "tag values": "req;id=%d"} {
		r := start(t, 1, func(o *Options) { o.Shards, o.MaxSeries, o.FoldTags, o.IsScraped = 2, 2000, true, true })
		d, sent, totals := mapping("help", 0), 0, map[string]float64{}
		interval := func(from, to int) {
			for n := from; n < to; n++ {
				r.routers[0].send(mappedSample(d, metric.Counter, fmt.Sprintf(format, n), 1))
			}
			r.send()
			sent += to - from
			flushed := r.flushed()
			for id := range flushed {
				flushed[id] += totals[id]
			}
			totals = flushed // a scrape forgets the series that are gone
		}
		for _, established := range []int{100, 100, 0, 0, 0} {
			interval(0, established)
		}
		for round := 1; round <= 8; round++ {
			interval(round*3000, (round+1)*3000)
		}
		shown := 0
		for _, total := range totals {
			shown += int(total)
		}
		for n := range 100 {
			if id := fmt.Sprintf(format, n); totals[id] != 2 {
				t.Fatalf("%s: the established %s has %v", shape, id, totals[id])
			}
		}
		// A few make room for the folded series.
		stats := r.Stats()
		if refused := int(stats.Refused[SeriesLimit]); shown+refused+int(stats.Evicted) != sent || stats.Evicted > 10 || shape != "names" && refused > 0 {
			t.Errorf("%s: of %d, %d are shown; %+v", shape, sent, shown, stats)
		}
	}
}

func TestMappedSeriesAreChargedNoMoreThanOthers(t *testing.T) {
	used := func(describe func() *metric.Descriptor) int64 {
		r := start(t, 1, func(*Options) {})
		for i := range 3000 {
			r.send(mappedSample(describe(), metric.Kind(i%3), fmt.Sprint("s", i), 1))
		}
		r.Sync()
		return r.shards[0].usedBytes()
	}
	plain, described := used(func() *metric.Descriptor { return nil }), used(func() *metric.Descriptor { return mapping("help", 0) })
	if want := plain + sharedSize(mapping("help", 0)); described != want {
		t.Errorf("they are charged %d bytes, want %d", described, want)
	}
}
