// Package scrape is the kind of sink that Prometheus fetches. Package store keeps its running
// totals, and package server answers the requests for them.
package scrape

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"weir/internal/config"
	"weir/internal/memory"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/retention"
	"weir/internal/sinks/scrape/store"
	"weir/metric"
	"weir/tags"
)

// Kind is the kind.Kind of type = "scrape".
type Kind struct{}

// Name implements kind.Kind.
func (Kind) Name() string { return "scrape" }

// Traits implements kind.Kind.
func (Kind) Traits() kind.Traits { return kind.Traits{Input: kind.Deltas, IsPulled: true} }

// MemoryNeeds implements kind.Kind.
func (Kind) MemoryNeeds(config.Sink) memory.SinkSettings { return memory.SinkSettings{IsPulled: true} }

func storeOptions(s kind.Setup, share memory.SinkPlan) store.Options {
	return store.Options{
		Bounds: s.Buckets, Memory: retention.LimitsOf(share), MayPause: s.MayPause(),
		IsCentre: s.Agent.Fleet.Wait > 0, IsSaved: s.Agent.State != "", Log: s.Log,
	}
}

// Preview implements kind.Kind.
func (Kind) Preview(s kind.Setup, blocks []*metric.Block) (p kind.Preview) {
	// The store is older than any running total, so it shows them whole.
	fresh, page := store.New(storeOptions(s, memory.SinkPlan{Totals: math.MaxInt64}), time.Unix(0, 0)), store.Recorder{}
	fresh.Add(blocks, nil, time.Now())
	_ = fresh.Write(context.Background(), &page, nil, time.Now()) // a Recorder never fails
	for _, f := range page.Families {
		for _, m := range f.Metrics {
			p.Rows = append(p.Rows, kind.Row{Name: f.Name + describeLabels(m.Labels), Value: describeValue(f.Type, &m)})
			p.Parts = append(p.Parts, partsOf(&f.Family, &m)...)
		}
	}
	switch leftOut := fresh.Stats().LeftOut; {
	case leftOut.Text > 0:
		p.Rows = append(p.Rows, kind.Row{Name: "(left out: Prometheus has no texts)", IsLeftOut: true})
	case leftOut.Negative > 0:
		p.Rows = append(p.Rows, kind.Row{Name: "(left out: a counter cannot fall)", IsLeftOut: true})
	case leftOut.Clash > 0:
		p.Rows = append(p.Rows, kind.Row{Name: "(left out: its name clashes with another's)", IsLeftOut: true})
	}
	return p
}

// partsOf returns the series that a summary or a histogram is in the text formats.
func partsOf(f *exposition.Family, m *exposition.Metric) (names []string) {
	add := func(suffix, label string) { names = append(names, f.Name+suffix+describeLabels(m.Labels+label)) }
	switch f.Type {
	case exposition.Summary:
		for _, q := range m.Quantiles {
			add("", fmt.Sprint(";quantile=", q.Rank))
		}
	case exposition.Histogram, exposition.GaugeHistogram:
		for _, bound := range m.Bounds {
			add("_bucket", fmt.Sprint(";le=", bound))
		}
		add("_bucket", ";le=+Inf")
	default:
		return nil
	}
	add("_sum", "")
	add("_count", "")
	if f.Type == exposition.GaugeHistogram { // in OpenMetrics
		add("_gsum", "")
		add("_gcount", "")
	}
	return names
}

func describeLabels(list string) string {
	var pairs []string
	for key, value := range tags.All(list) {
		pairs = append(pairs, key+"="+strconv.Quote(tags.Text(value)))
	}
	if len(pairs) == 0 {
		return ""
	}
	return "{" + strings.Join(pairs, ",") + "}"
}

func describeValue(typ exposition.Type, m *exposition.Metric) string {
	if typ == exposition.Counter || typ == exposition.Gauge {
		return strconv.FormatFloat(m.Value, 'g', -1, 64)
	}
	return fmt.Sprintf("%s of %d, sum %v", store.TypeName(typ), m.Count, m.Sum)
}
