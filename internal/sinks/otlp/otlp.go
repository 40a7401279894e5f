// Package otlp is the kind of sink that sends OpenTelemetry's protocol over HTTP. A flush
// passes through the packages below this one:
//
//   - streams gives each series its name, total and times, and makes the points that the sink queues.
//   - message encodes queued points as protobuf.
//   - answer says what a server's answers mean.
package otlp

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"weir/flush"
	"weir/internal/config"
	"weir/internal/memory"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/otlp/answer"
	"weir/internal/sinks/otlp/message"
	"weir/internal/sinks/otlp/streams"
	"weir/internal/sinks/posting"
	"weir/internal/sinks/retention"
	"weir/metric"
)

// Kind is the kind.Kind of type = "otlp".
type Kind struct{}

// Name implements kind.Kind.
func (Kind) Name() string { return "otlp" }

// Traits implements kind.Kind. Deltas need a table too, for their times and their names.
func (Kind) Traits() kind.Traits { return kind.Traits{Input: kind.RunningTotals} }

// MemoryNeeds implements kind.Kind.
func (Kind) MemoryNeeds(s config.Sink) memory.SinkSettings {
	const leastBuckets = 16 // whose bytes also cover the fixed fields of an exponential histogram
	return memory.SinkSettings{HasTotals: true, Buckets: max(len(boundsOf(s)), leastBuckets), IsGzipped: s.Gzip}
}

// NewEncoder implements kind.Kind.
func (Kind) NewEncoder(s kind.Setup) flush.Encoder {
	program, version, _ := strings.Cut(posting.UserAgent(), "/")
	return message.NewEncoder(program, version, int(s.MaxRequest))
}

// OpenTransport implements kind.Kind.
func (Kind) OpenTransport(s kind.Setup) (flush.Transport, kind.Delivery, error) {
	return s.OpenPoster(answer.ContentType, answer.Protocol())
}

// Probes implements kind.Prober. A request without points has no bytes.
func (k Kind) Probes(s kind.Setup) []kind.Probe { return kind.ProbeHTTP(k, s, nil) }

// NewTotals implements kind.Totaller.
func (Kind) NewTotals(s kind.Setup, share memory.SinkPlan) kind.Totals {
	return table{streams.New(tableOptions(s, share), time.Now())}
}

// A table takes its options from a sink's settings.
type table struct{ *streams.Table }

func (t table) Reconfigure(s kind.Setup, share memory.SinkPlan) []*metric.Block {
	return t.Configure(tableOptions(s, share))
}

func tableOptions(s kind.Setup, share memory.SinkPlan) streams.Options {
	return streams.Options{
		IsDelta: s.Temporality == delta, Resource: resourceOf(s), Bounds: boundsOf(s.Sink), MaxBuckets: s.MaxBuckets,
		Labels: s.LabelLimits(), Memory: retention.LimitsOf(share), Log: s.Log, MayFall: !s.Monotonic,
		ImpliedOrigins: s.ImpliedOrigins(), MayPause: s.MayPause(),
	}
}

func boundsOf(s config.Sink) []float64 {
	if s.Histograms != explicitHistograms {
		return nil
	}
	return s.Buckets
}

// resourceOf returns keys and values in turn. Prometheus and Mimir keep hosts apart only by service.instance.id.
func resourceOf(s kind.Setup) (resource []string) {
	attributes := map[string]string{serviceName: "weir", "service.instance.id": s.Hostname, "host.name": s.Hostname}
	maps.Copy(attributes, s.Resource)
	for _, key := range slices.Sorted(maps.Keys(attributes)) {
		if attributes[key] != "" {
			resource = append(resource, key, message.ValidText(attributes[key]))
		}
	}
	return resource
}

// Preview implements kind.Kind.
func (k Kind) Preview(s kind.Setup, blocks []*metric.Block) (preview kind.Preview) {
	began := time.Now()
	for _, b := range blocks {
		began = slices.MinFunc([]time.Time{began, b.Start}, time.Time.Compare)
	}
	fresh := streams.New(tableOptions(s, memory.SinkPlan{Totals: math.MaxInt64}), began) // it lasts for one preview
	for _, b := range fresh.Add(blocks, time.Now()) {
		for p := range b.Points() {
			if p.Flags&message.Initial == 0 {
				value, about := message.Describe(p)
				preview.Rows = append(preview.Rows, kind.Row{Name: message.StreamName(p.ID), Value: fmt.Sprintf("%s (%s)", value, about)})
			}
		}
	}
	switch leftOut := fresh.Stats().LeftOut; {
	case leftOut.BadTime > 0:
		preview.Rows = append(preview.Rows, kind.Row{Name: "(left out: its time is too far from now)", IsLeftOut: true})
	case leftOut.Negative > 0:
		preview.Rows = append(preview.Rows, kind.Row{Name: "(left out: a monotonic sum cannot fall)", IsLeftOut: true})
	case leftOut.Explain() != "":
		preview.Rows = append(preview.Rows, kind.Row{Name: leftOut.Explain(), IsLeftOut: true})
	}
	return preview
}
