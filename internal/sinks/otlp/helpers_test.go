package otlp_test

import (
	"log/slog"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"weir/internal/memory"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/otlp"
	"weir/internal/testkit"
	"weir/metric"
)

const interval = 10 * time.Second

// epoch is when virtual time begins.
var epoch = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

func setupOf(t testing.TB, keys string) kind.Setup {
	cfg := testkit.Settings(t, "[[sink]]\ntype = 'otlp'\n"+keys)
	return kind.Setup{Sink: cfg.Sinks[0], Agent: cfg, Hostname: "web1", Log: slog.New(slog.DiscardHandler)}
}

// A sink is the totals and the encoder of one, on virtual time.
type sink struct {
	*testing.T
	kind.Totals
	setup  kind.Setup
	opened time.Time
}

func ample() memory.SinkPlan { return memory.SinkPlan{Totals: 1 << 30} }

func withSink(t *testing.T, keys string, test func(*sink)) {
	synctest.Test(t, func(t *testing.T) {
		s := &sink{T: t, setup: setupOf(t, keys)}
		s.start()
		test(s)
	})
}

func (s *sink) start() { s.Totals, s.opened = otlp.Kind{}.NewTotals(s.setup, ample()), time.Now() }

// restart leaves a second between the processes.
func (s *sink) restart() {
	s.End()
	time.Sleep(time.Second)
	s.start()
}

// flush ends the interval, and returns its points but for the agent's own figure.
func (s *sink) flush(points ...metric.Point) []dataPoint {
	time.Sleep(time.Until(time.Now().Truncate(interval).Add(interval)))
	now := time.Now()
	points = append(slices.Clone(points), metric.Point{ID: "weir.web1.up", Kind: metric.Gauge, Origin: metric.Own})
	blocks := s.Add(pack(metric.Period{Start: s.opened, End: now, Stamp: now, Interval: interval}, points...), now)
	s.opened = now
	return s.read(blocks)
}

// read takes blocks through their stored form, as a spool does.
func (s *sink) read(blocks []*metric.Block) (points []dataPoint) {
	encoder := otlp.Kind{}.NewEncoder(s.setup)
	for _, b := range blocks {
		stored, _ := b.AppendBinary(nil)
		b, err := metric.ParseBlock(stored)
		if err != nil {
			s.Fatal(err)
		}
		request, _ := encoder.Append(nil, b)
		points = append(points, decode(s, request)...)
	}
	return slices.DeleteFunc(points, func(p dataPoint) bool { return p.stream == "weir.up" })
}

// want compares points with lines. Only the points of one stream have an order.
func (s *sink) want(points []dataPoint, lines ...string) {
	s.Helper()
	slices.SortStableFunc(points, func(a, b dataPoint) int { return strings.Compare(a.stream, b.stream) })
	var got []string
	for _, p := range points {
		got = append(got, p.String())
	}
	if !slices.Equal(got, lines) {
		s.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(lines, "\n"))
	}
}

func pack(period metric.Period, points ...metric.Point) []*metric.Block {
	var snapshot metric.Snapshot
	for i := range points {
		snapshot.Add(&points[i])
	}
	return snapshot.Blocks(period)
}

func counter(id string, value float64) metric.Point {
	return metric.Point{ID: id, Kind: metric.Counter, Value: value}
}

func gauge(id string, value float64) metric.Point {
	return metric.Point{ID: id, Kind: metric.Gauge, Value: value}
}

func timer(id string, samples ...float64) metric.Point {
	return timerIn(metric.Layout{Exact: 1024}, id, samples...)
}

func timerIn(layout metric.Layout, id string, samples ...float64) metric.Point {
	d, summary := metric.NewDistribution(&layout), new(metric.Summary)
	for _, v := range samples {
		d.Add(v, 1)
	}
	d.Summarise(summary)
	return metric.Point{ID: id, Kind: metric.Timer, Summary: summary}
}

func described(p metric.Point, d metric.Descriptor) metric.Point {
	p.Descriptor = &d
	return p
}

func relayed(p metric.Point, at time.Duration) metric.Point {
	p.Origin, p.Time = metric.Relayed, epoch.Add(at).UnixNano()
	return p
}

// running makes a point the total of a cumulative series that has just gained some.
func running(p metric.Point, start time.Duration, gain float64) metric.Point {
	p.Descriptor, p.Start = &metric.Descriptor{Cumulative: true}, epoch.Add(start).UnixNano()
	p.Rate, p.HasRate = gain/interval.Seconds(), true
	return p
}

const deltas = "temporality = 'delta'\n"
