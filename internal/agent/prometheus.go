package agent

import (
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net/url"
	"slices"
	"time"

	"weir/internal/config"
	"weir/internal/explain"
	"weir/internal/remotewrite"
	"weir/metric"
)

func newRemoteWriter(c config.Sink, hostname string) *remotewrite.Encoder {
	return remotewrite.NewEncoder(hostname, c.Histograms == config.Classic)
}

func totalsOptions(c config.Sink, log *slog.Logger) remotewrite.Options {
	return remotewrite.Options{Bounds: c.Buckets, MaxBytes: int64(c.TotalsSize), Log: log}
}

// keepTotals gives a Prometheus sink its totals, or keeps those of its forerunner.
func (s *sink) keepTotals(log *slog.Logger) {
	switch o := totalsOptions(s.team.Sink, log); {
	case s.kind != config.Prometheus:
	case s.totals == nil:
		s.totals = remotewrite.NewTotals(o, time.Now())
	default:
		s.totals.Configure(o)
	}
}

// markStale ends the series of a Prometheus sink that gets no more flushes.
func (s sink) markStale() {
	if s.totals != nil {
		s.Enqueue(s.totals.End())
	}
}

func (s *SinkStats) addTotals(t *remotewrite.Totals) {
	if t != nil {
		s.Totals = new(t.Stats())
		s.Overflowed += s.Totals.Overflowed
	}
}

// lackedRoom returns how many points a sink has had no room for in its totals.
func (s SinkStats) lackedRoom() uint64 {
	if s.Totals == nil {
		return 0
	}
	return s.Totals.LeftOut.Full
}

func (e *exposition) totals(sinks []SinkStats, labels func(int, ...string) []string) {
	if !slices.ContainsFunc(sinks, func(s SinkStats) bool { return s.Totals != nil }) {
		return
	}
	e.begin("sink_totals_bytes", "Memory that a Prometheus sink's running totals take.")
	for i, s := range sinks {
		if s.Totals != nil {
			e.add(s.Totals.Bytes, labels(i)...)
		}
	}
	e.begin("sink_left_out_points_total", "Points that a Prometheus sink could make no sample of.")
	for i, s := range sinks {
		if s.Totals == nil {
			continue
		}
		out := s.Totals.LeftOut
		reasons := map[string]uint64{"text": out.Text, "negative": out.Negative, "bad_time": out.BadTime, "totals_full": out.Full}
		for _, why := range slices.Sorted(maps.Keys(reasons)) {
			e.add(reasons[why], labels(i, "reason", why)...)
		}
	}
}

// explainPrometheus returns nil for another type of sink.
func explainPrometheus(c config.Sink, hostname string) func([]*metric.Block) []explain.Row {
	if c.Type != config.Prometheus {
		return nil
	}
	return func(blocks []*metric.Block) (rows []explain.Row) {
		totals := remotewrite.NewTotals(totalsOptions(c, slog.New(slog.DiscardHandler)), time.Now())
		for _, r := range newRemoteWriter(c, hostname).Describe(totals.Add(blocks, time.Now())) {
			rows = append(rows, explain.Row{Name: r.Series, Value: r.Value})
		}
		switch out := totals.Stats().LeftOut; {
		case out.BadTime > 0:
			rows = append(rows, explain.Row{Name: "(left out: its time is too far from now)"})
		case out.Negative > 0:
			rows = append(rows, explain.Row{Name: "(left out: a counter cannot fall)"})
		}
		return rows
	}
}

// checkFleetWait warns of a centre whose series are too far behind its own figures, which go at once.
func checkFleetWait(cfg config.Config) error {
	isPrometheus := func(c config.Sink) bool { return c.Type == config.Prometheus }
	if time.Duration(cfg.Fleet.Wait) > remotewrite.MaxAge && slices.ContainsFunc(cfg.Sinks, isPrometheus) {
		return fmt.Errorf("a wait of over %.0f minutes may lose the fleet's samples, since Prometheus refuses those an hour behind its newest", remotewrite.MaxAge.Minutes())
	}
	return nil
}

// checkWritePath warns of the slip that has Prometheus refuse every request for good.
func checkWritePath(c config.Sink) error {
	if u, err := url.Parse(c.Address); err == nil && c.Type == config.Prometheus && (u.Path == "" || u.Path == "/") {
		return errors.New("the URL has no path; Prometheus and VictoriaMetrics take /api/v1/write, Mimir /api/v1/push and Thanos /api/v1/receive")
	}
	return nil
}
