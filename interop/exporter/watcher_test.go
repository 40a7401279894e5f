package exporter

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	original "github.com/prometheus/statsd_exporter/pkg/exporter"
	"github.com/prometheus/statsd_exporter/pkg/mapper"
)

// A watcher stands before the exporter's registry. It holds back what would crash the exporter
// or spoil its page, and records what went into each series.
type watcher struct {
	original.Registry
	families map[string]family
	series   map[string]*history // by seriesID
	options  map[string]string   // by name and label keys

	line     string
	metFault bool
}

type family struct {
	help string
	typ  metricType
}

func (f family) exists() bool { return f.help != "" }

func (f family) isObserver() bool { return f.typ == summary || f.typ == histogram }

type metricType int

const (
	counter metricType = iota
	gauge
	summary
	histogram
)

func (t metricType) ownLabel() string {
	return map[metricType]string{summary: "quantile", histogram: "le"}[t]
}

type history struct {
	labels  prometheus.Labels
	lines   []string
	samples []float64
}

// watch makes a series through get, unless that is a fault.
func watch[T any](w *watcher, name string, labels prometheus.Labels, help string, m *mapper.MetricMapping, typ metricType, get func() (T, error)) (T, *history, error) {
	var none T
	id, now := seriesID(name, labels), family{help, typ}
	// The exporter gives the first rule's options to every series with that name and those keys.
	vector, options := fmt.Sprint(name, slices.Sorted(maps.Keys(labels))), fmt.Sprint(m.SummaryOptions, m.HistogramOptions)
	first, isKnown := w.options[vector]
	if w.isFault(name, labels, now) || isKnown && first != options && now.isObserver() && now == w.families[name] {
		w.metFault = true
		return none, nil, errors.New("a fault of the exporter")
	}
	metric, err := get()
	if err != nil {
		return none, nil, err
	}
	if w.series[id] == nil {
		w.series[id] = &history{labels: labels}
	}
	w.families[name], w.options[vector] = now, options
	w.series[id].lines = append(w.series[id].lines, w.line)
	return metric, w.series[id], nil
}

func (w *watcher) isFault(name string, labels prometheus.Labels, now family) bool {
	id := seriesID(name, labels)
	for key := range labels {
		if key == now.typ.ownLabel() || strings.HasPrefix(key, "__") {
			return true
		}
	}
	for _, suffix := range []string{"_sum", "_count", "_bucket"} {
		stem, hasSuffix := strings.CutSuffix(name, suffix)
		if now.isObserver() && (w.families[name+suffix].isObserver() || hasSuffix && w.families[stem].isObserver()) {
			return true
		}
		// Once there is an X, the exporter refuses further series of an earlier X_sum, while the agent lets it keep its name.
		if hasSuffix && w.families[name].exists() && w.families[stem].typ != counter && w.series[id] == nil {
			return true
		}
	}
	before, isKnown := w.families[name]
	// To Prometheus, two series that differ only in an empty label are one, given twice.
	twin := w.series[id]
	return name == "" || isKnown && before.help != now.help || twin != nil && !maps.Equal(twin.labels, labels)
}

func (w *watcher) GetCounter(name string, labels prometheus.Labels, help string, m *mapper.MetricMapping, count *prometheus.GaugeVec) (prometheus.Counter, error) {
	metric, _, err := watch(w, name, labels, help, m, counter, func() (prometheus.Counter, error) { return w.Registry.GetCounter(name, labels, help, m, count) })
	return metric, err
}

func (w *watcher) GetGauge(name string, labels prometheus.Labels, help string, m *mapper.MetricMapping, count *prometheus.GaugeVec) (prometheus.Gauge, error) {
	metric, _, err := watch(w, name, labels, help, m, gauge, func() (prometheus.Gauge, error) { return w.Registry.GetGauge(name, labels, help, m, count) })
	return metric, err
}

func (w *watcher) GetHistogram(name string, labels prometheus.Labels, help string, m *mapper.MetricMapping, count *prometheus.GaugeVec) (prometheus.Observer, error) {
	metric, h, err := watch(w, name, labels, help, m, histogram, func() (prometheus.Observer, error) { return w.Registry.GetHistogram(name, labels, help, m, count) })
	return h.recording(metric), err
}

func (w *watcher) GetSummary(name string, labels prometheus.Labels, help string, m *mapper.MetricMapping, count *prometheus.GaugeVec) (prometheus.Observer, error) {
	metric, h, err := watch(w, name, labels, help, m, summary, func() (prometheus.Observer, error) { return w.Registry.GetSummary(name, labels, help, m, count) })
	return h.recording(metric), err
}

func (h *history) recording(o prometheus.Observer) prometheus.Observer {
	return prometheus.ObserverFunc(func(value float64) {
		o.Observe(value)
		h.samples = append(h.samples, value)
	})
}
