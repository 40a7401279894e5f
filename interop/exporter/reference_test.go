package exporter

import (
	"log/slog"
	"maps"
	"math"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/statsd_exporter/pkg/event"
	original "github.com/prometheus/statsd_exporter/pkg/exporter"
	"github.com/prometheus/statsd_exporter/pkg/line"
	"github.com/prometheus/statsd_exporter/pkg/mapper"
)

// A reference is statsd_exporter without its sockets and queues, wired as its main.go does.
type reference struct {
	registry *prometheus.Registry
	parser   *line.Parser
	exporter *original.Exporter
	watcher  *watcher

	lines, samples, tags, tagErrors prometheus.Counter
	datagrams, connections          prometheus.Counter
	sampleErrors                    *prometheus.CounterVec
}

const figurePrefix = "statsd_exporter_"

func newReference(t *testing.T, s scenario) *reference {
	r := &reference{registry: prometheus.NewRegistry()}
	counters := func(name string, labels ...string) *prometheus.CounterVec {
		vec := prometheus.NewCounterVec(prometheus.CounterOpts{Name: figurePrefix + name + "_total"}, labels)
		r.registry.MustRegister(vec)
		return vec
	}
	counter := func(name string) prometheus.Counter { return counters(name).WithLabelValues() }
	r.lines, r.samples, r.tags, r.tagErrors = counter("lines"), counter("samples"), counter("tags"), counter("tag_errors")
	r.datagrams, r.connections = counter("udp_packets"), counter("tcp_connections")
	r.sampleErrors = counters("sample_errors", "reason")
	metrics := prometheus.NewGaugeVec(prometheus.GaugeOpts{Name: figurePrefix + "metrics_total"}, []string{"type"})
	loaded := prometheus.NewGauge(prometheus.GaugeOpts{Name: figurePrefix + "loaded_mappings"})
	r.registry.MustRegister(metrics, loaded)

	quiet := slog.New(slog.DiscardHandler)
	rules := &mapper.MetricMapper{MappingsCount: loaded, Logger: quiet}
	if s.mapping != "" {
		err := rules.InitFromYAMLString(s.mapping)
		if err != nil {
			t.Fatalf("statsd_exporter refuses the file: %v\n%s", err, s.mapping)
		}
	}
	r.parser = &line.Parser{
		DogstatsdTagsEnabled: !s.isOff["dogstatsd"], InfluxdbTagsEnabled: !s.isOff["influxdb"],
		LibratoTagsEnabled: !s.isOff["librato"], SignalFXTagsEnabled: !s.isOff["signalfx"],
	}
	r.exporter = original.NewExporter(r.registry, rules, quiet, counters("events_actions", "action"), counter("events_unmapped"),
		counters("events_error", "reason"), counters("events", "type"), counters("events_conflict", "type", "metric_name"), metrics)
	r.watcher = &watcher{Registry: r.exporter.Registry, families: map[string]family{}, series: map[string]*history{}, options: map[string]string{}}
	r.exporter.Registry = r.watcher
	return r
}

// take applies a line, and reports whether it met one of the exporter's faults.
func (r *reference) take(text string) (isFault bool) {
	r.lines.Inc()
	events := r.parser.LineToEvents(text, *r.sampleErrors, r.samples, r.tagErrors, r.tags, r.exporter.Logger)
	for _, e := range events {
		spoilsTotal := (math.IsNaN(e.Value()) || math.IsInf(e.Value(), 0)) && e.MetricType() != mapper.MetricTypeGauge
		// A name of tags alone is a fault, which the watcher does not see if the value is refused first.
		isFault = isFault || spoilsTotal || e.MetricName() == "" && e.Value() < 0
		// The samples of a line share a map, through which one rule's labels would reach the next sample.
		switch e := e.(type) {
		case *event.CounterEvent:
			e.CLabels = maps.Clone(e.CLabels)
		case *event.GaugeEvent:
			e.GLabels = maps.Clone(e.GLabels)
		case *event.ObserverEvent:
			e.OLabels = maps.Clone(e.OLabels)
		}
	}
	queue := make(chan event.Events, 1)
	queue <- events
	close(queue)
	r.watcher.line, r.watcher.metFault = text, false
	r.exporter.Listen(queue)
	return isFault || r.watcher.metFault
}

// withoutFaults drops the lines that meet a fault. That can change who owns a name, so it goes on until none does.
func withoutFaults(t *testing.T, s scenario) []string {
	for lines := s.lines; ; {
		r := newReference(t, s)
		var kept []string
		for _, text := range lines {
			if !r.take(text) {
				kept = append(kept, text)
			}
		}
		if len(kept) == len(lines) {
			return kept
		}
		lines = kept
	}
}
