package exporter

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	dto "github.com/prometheus/client_model/go"
)

// seriesID leaves out empty labels, which to Prometheus are no labels.
func seriesID(name string, labels map[string]string) string {
	var pairs []string
	for _, key := range slices.Sorted(maps.Keys(labels)) {
		if labels[key] != "" {
			pairs = append(pairs, fmt.Sprintf("%s=%q", key, labels[key]))
		}
	}
	return name + "{" + strings.Join(pairs, ",") + "}"
}

// A page has the series of a scrape by their IDs.
type page map[string]series

type series struct {
	family string
	// about is the type and the help.
	about string
	// values has the one value, or the sum, the count and each bucket.
	values    map[string]float64
	quantiles map[float64]float64
	// native has the counts of a native histogram's buckets.
	native map[nativeBucket]float64
}

type nativeBucket struct{ sign, index int32 }

func newPage(families []*dto.MetricFamily, withNative bool) page {
	p := page{}
	for _, f := range families {
		about := f.GetType().String()
		if !strings.HasPrefix(f.GetName(), figurePrefix) { // the help of those is in the exporter's main package
			about += fmt.Sprintf(" %q", f.GetHelp())
		}
		for _, m := range f.GetMetric() {
			labels := map[string]string{}
			for _, l := range m.GetLabel() {
				labels[l.GetName()] = l.GetValue()
			}
			s := series{family: f.GetName(), about: about}
			s.read(m, withNative)
			id := seriesID(f.GetName(), labels)
			if _, isRepeat := p[id]; isRepeat {
				id += " again"
			}
			p[id] = s
		}
	}
	return p
}

func (s *series) read(m *dto.Metric, withNative bool) {
	switch summary, histogram := m.GetSummary(), m.GetHistogram(); {
	case summary != nil:
		s.values = map[string]float64{"sum": summary.GetSampleSum(), "count": float64(summary.GetSampleCount())}
		s.quantiles = map[float64]float64{}
		for _, q := range summary.GetQuantile() {
			s.quantiles[q.GetQuantile()] = q.GetValue()
		}
	case histogram != nil:
		s.values = map[string]float64{"sum": histogram.GetSampleSum(), "count": float64(histogram.GetSampleCount()) + histogram.GetSampleCountFloat()}
		for _, b := range histogram.GetBucket() {
			if !math.IsInf(b.GetUpperBound(), 1) {
				s.values[fmt.Sprint("le ", b.GetUpperBound())] = float64(b.GetCumulativeCount()) + b.GetCumulativeCountFloat()
			}
		}
		if withNative && histogram.Schema != nil {
			s.values["schema"] = float64(histogram.GetSchema())
			s.values["zero"] = float64(histogram.GetZeroCount()) + histogram.GetZeroCountFloat()
			s.native = map[nativeBucket]float64{}
			s.readSpans(1, histogram.GetPositiveSpan(), histogram.GetPositiveDelta(), histogram.GetPositiveCount())
			s.readSpans(-1, histogram.GetNegativeSpan(), histogram.GetNegativeDelta(), histogram.GetNegativeCount())
		}
	default:
		s.values = map[string]float64{"value": m.GetCounter().GetValue() + m.GetGauge().GetValue()}
	}
}

// readSpans takes a native histogram's counts in either form.
func (s *series) readSpans(sign int32, spans []*dto.BucketSpan, deltas []int64, counts []float64) {
	var count int64
	for _, delta := range deltas {
		count += delta
		counts = append(counts, float64(count))
	}
	var index int32
	for _, span := range spans {
		index += span.GetOffset()
		for range span.GetLength() {
			if counts[0] != 0 {
				s.native[nativeBucket{sign, index}] = counts[0]
			}
			counts = counts[1:]
			index++
		}
	}
}
