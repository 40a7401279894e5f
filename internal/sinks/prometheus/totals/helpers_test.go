package totals

import (
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"
	"time"

	"weir/internal/sinks/prometheus/naming"
	"weir/internal/sinks/retention"
	"weir/metric"
)

const epoch = 1_800_000_000

// A rig flushes every ten seconds, and passes the samples through their stored form.
type rig struct {
	t      *testing.T
	totals *Totals
	reader *Reader
	now    time.Time
}

func testOptions() Options {
	return Options{Bounds: []float64{0.1, 1}, Memory: retention.Limits{MaxBytes: 1 << 30}, Log: slog.New(slog.DiscardHandler)}
}

func newRig(t *testing.T) *rig {
	return &rig{t, New(testOptions(), time.Unix(epoch, 0)), NewReader("h", false), time.Unix(epoch, 0)}
}

func pack(start, end time.Time, points ...metric.Point) []*metric.Block {
	var s metric.Snapshot
	for i := range points {
		s.Add(&points[i])
	}
	return s.Blocks(metric.Period{Start: start, End: end, Stamp: end, Interval: 10 * time.Second})
}

func (r *rig) flush(points ...metric.Point) []*metric.Block {
	r.t.Helper()
	start := r.now
	r.now = start.Add(10 * time.Second)
	return r.stored(r.totals.Add(pack(start, r.now, points...), r.now))
}

func (r *rig) stored(blocks []*metric.Block) []*metric.Block {
	r.t.Helper()
	for i, b := range blocks {
		data, err := b.AppendBinary(nil)
		if err == nil {
			blocks[i], err = metric.ParseBlock(data)
		}
		if err != nil {
			r.t.Fatal(err)
		}
	}
	return blocks
}

// expect takes samples as "name{labels} value @milliseconds", without the instance
// and the series' identity. Only those of one series have an order.
func (r *rig) expect(blocks []*metric.Block, want ...string) {
	r.t.Helper()
	var got []string
	for _, b := range blocks {
		r.reader.Each(b, func(s Sample) {
			var labels []string
			for _, l := range s.Labels {
				if l.Key == naming.BoundLabel {
					labels = append(labels, "{"+l.Value+"}")
				}
			}
			row := s.describe()
			name, _, _ := strings.Cut(row.Series, "{")
			got = append(got, fmt.Sprintf("%s%s %s @%d", name, strings.Join(labels, ""), row.Value, s.Time-epoch*1000))
		})
	}
	bySeries := func(a, b string) int { return strings.Compare(strings.Fields(a)[0], strings.Fields(b)[0]) }
	slices.SortStableFunc(got, bySeries)
	slices.SortStableFunc(want, bySeries)
	if !slices.Equal(got, want) {
		r.t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

// latest returns the last sample in blocks, which must be a timer's.
func latest(blocks []*metric.Block) (s metric.Summary) {
	for p := range blocks[len(blocks)-1].Points() {
		s = *p.Summary
		s.Buckets, s.Bins, s.Exemplars = slices.Clone(s.Buckets), slices.Clone(s.Bins), slices.Clone(s.Exemplars)
	}
	return s
}

func counter(id string, v float64) metric.Point {
	return metric.Point{Kind: metric.Counter, ID: id, Value: v}
}

func gauge(id string, v float64) metric.Point {
	return metric.Point{Kind: metric.Gauge, ID: id, Value: v}
}

// timer has milliseconds, each standing for weight events. It folds past 32 of them.
func timer(id string, weight float64, values ...float64) metric.Point {
	d := metric.NewDistribution(&metric.Layout{Exact: 32})
	for _, v := range values {
		d.Add(v, weight)
	}
	p := metric.Point{Kind: metric.Timer, ID: id, Flags: metric.Millis, Summary: new(metric.Summary)}
	d.Summarise(p.Summary)
	return p
}

// cumulative makes a point a row that began so many seconds after the epoch.
func cumulative(p metric.Point, start int64) metric.Point {
	p.Descriptor, p.Start = &metric.Descriptor{Cumulative: true}, (epoch+start)*1e9
	return p
}

func relayed(p metric.Point, at int64) metric.Point {
	p.Origin, p.Time = metric.Relayed, (epoch+at)*1e9
	return p
}

func own(p metric.Point) metric.Point {
	p.Origin = metric.Own
	return p
}
