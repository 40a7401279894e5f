package store

import (
	"bytes"
	"log/slog"
	"math"
	"strings"
	"testing"
	"time"

	"weir/internal/series/mapped"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/retention"
	"weir/metric"
)

// A rig is a store on virtual time. Each update takes a second.
type rig struct {
	*Store
	t   testing.TB
	now time.Time
}

func newRig(t testing.TB, changes ...func(*Options)) *rig {
	o := Options{Bounds: []float64{1, 2}, Memory: retention.Limits{MaxBytes: math.MaxInt64}, Log: slog.New(slog.DiscardHandler)}
	for _, change := range changes {
		change(&o)
	}
	now := time.Unix(1_800_000_000, 0)
	return &rig{New(o, now), t, now}
}

func (r *rig) blocks(points ...metric.Point) []*metric.Block {
	var snapshot metric.Snapshot
	for i := range points {
		snapshot.Add(&points[i])
	}
	return snapshot.Blocks(metric.Period{End: r.now, Interval: 10 * time.Second})
}

func (r *rig) wait(d time.Duration) { r.now = r.now.Add(d) }

func (r *rig) flush(points ...metric.Point) {
	r.wait(time.Second)
	r.Add(r.blocks(points...), nil, r.now)
}

func (r *rig) peek(points ...metric.Point) {
	r.wait(time.Second)
	r.AddOpen(r.blocks(points...), r.now)
}

func (r *rig) text(extra func(exposition.Writer)) string {
	var out bytes.Buffer
	e := exposition.NewEncoder(&out, exposition.Text)
	if r.Write(r.t.Context(), e, extra, r.now) != nil || e.Close() != nil {
		r.t.Fatal("cannot write the page")
	}
	return out.String()
}

// expect compares the page's samples, without its comments.
func (r *rig) expect(want ...string) {
	r.t.Helper()
	var got []string
	for line := range strings.Lines(r.text(nil)) {
		if line[0] != '#' {
			got = append(got, strings.TrimSpace(line))
		}
	}
	if got, want := strings.Join(got, "\n"), strings.Join(want, "\n"); got != want {
		r.t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// first returns the first series of the page, as protobuf has it.
func (r *rig) first() exposition.Metric {
	page := Recorder{As: exposition.Protobuf}
	_ = r.Write(r.t.Context(), &page, nil, r.now) // a Recorder never fails
	return page.Families[0].Metrics[0]
}

func counter(id string, v float64) metric.Point {
	return metric.Point{Kind: metric.Counter, ID: id, Value: v}
}
func gauge(id string, v float64) metric.Point {
	return metric.Point{Kind: metric.Gauge, ID: id, Value: v}
}

// timerOf keeps up to 8 values exact, and folds more.
func timerOf(id string, d *metric.Descriptor, weight float64, values ...float64) metric.Point {
	layout := &metric.Layout{Exact: 8}
	if d != nil {
		layout.Bounds = d.Buckets.Bounds
	}
	distribution := metric.NewDistribution(layout)
	for _, v := range values {
		distribution.Add(v, weight)
	}
	p := metric.Point{Kind: metric.Timer, ID: id, Descriptor: d, Summary: new(metric.Summary)}
	distribution.Summarise(p.Summary)
	return p
}

func mappedAs(observer mapped.Observer, changes ...func(*mapped.Options)) *metric.Descriptor {
	m := mapped.Default()
	m.HasFinalName, m.Observer, m.Quantiles, m.Buckets = true, observer, []float64{0.5}, []float64{1.5, 3}
	for _, change := range changes {
		change(&m)
	}
	d := &metric.Descriptor{Mapping: &m}
	if observer == mapped.Histogram {
		d.Buckets, _ = metric.ExplicitBuckets([]float64{math.Nextafter(1.5, 9), math.Nextafter(3, 9)})
	}
	return d
}

func with(p metric.Point, change func(*metric.Point)) metric.Point {
	change(&p)
	return p
}
