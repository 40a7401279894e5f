package remotewrite

import (
	"log/slog"
	"testing"
	"time"

	"weir/internal/sinks/prometheus/totals"
	"weir/internal/sinks/retention"
	"weir/metric"
)

const epoch = 1_800_000_000

// A rig flushes every ten seconds.
type rig struct {
	t       *testing.T
	totals  *totals.Totals
	encoder *Encoder
	now     time.Time
}

func testOptions() totals.Options {
	return totals.Options{Bounds: []float64{0.1, 1}, Memory: retention.Limits{MaxBytes: 1 << 30}, Log: slog.New(slog.DiscardHandler)}
}

func newRig(t *testing.T) *rig {
	return &rig{t, totals.New(testOptions(), time.Unix(epoch, 0)), NewEncoder("h", false), time.Unix(epoch, 0)}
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
	return r.totals.Add(pack(start, r.now, points...), r.now)
}

func counter(id string) metric.Point {
	return metric.Point{Kind: metric.Counter, ID: id, Value: 1}
}

func gauge(id string) metric.Point {
	return metric.Point{Kind: metric.Gauge, ID: id, Value: 1}
}

// timer has milliseconds. It folds past 32 of them.
func timer(id string, values ...float64) metric.Point {
	d := metric.NewDistribution(&metric.Layout{Exact: 32})
	for _, v := range values {
		d.Add(v, 1)
	}
	p := metric.Point{Kind: metric.Timer, ID: id, Flags: metric.Millis, Summary: new(metric.Summary)}
	d.Summarise(p.Summary)
	return p
}

func relayed(p metric.Point, at int64) metric.Point {
	p.Origin, p.Time = metric.Relayed, (epoch+at)*1e9
	return p
}
