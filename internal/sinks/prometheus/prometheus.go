// Package prometheus is the kind of sink that sends by remote write. A flush
// passes through the packages below this one:
//
//   - naming gives each series its Prometheus name, labels and base unit.
//   - totals keeps the running totals, and makes the samples that the sink queues.
//   - remotewrite encodes queued samples as protobuf, and protocol has the headers.
//
// The first two know nothing of remote write's wire format.
package prometheus

import (
	"math"
	"time"

	"weir/flush"
	"weir/internal/config"
	"weir/internal/memory"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/prometheus/protocol"
	"weir/internal/sinks/prometheus/remotewrite"
	"weir/internal/sinks/prometheus/totals"
	"weir/internal/sinks/retention"
	"weir/metric"
)

// Kind is the kind.Kind of type = "prometheus".
type Kind struct{}

// Name implements kind.Kind.
func (Kind) Name() string { return "prometheus" }

// Traits implements kind.Kind.
func (Kind) Traits() kind.Traits { return kind.Traits{Input: kind.RunningTotals} }

// MemoryNeeds implements kind.Kind.
func (Kind) MemoryNeeds(s config.Sink) memory.SinkSettings {
	return memory.SinkSettings{HasTotals: true, Buckets: len(s.Buckets)}
}

// NewEncoder implements kind.Kind.
func (Kind) NewEncoder(s kind.Setup) flush.Encoder {
	return remotewrite.NewEncoder(s.Hostname, isClassic(s))
}

// OpenTransport implements kind.Kind.
func (Kind) OpenTransport(s kind.Setup) (flush.Transport, kind.Delivery, error) {
	return s.OpenPoster(protocol.ContentType, protocol.RemoteWrite())
}

// Probes implements kind.Prober. Snappy writes an empty message as its length.
func (k Kind) Probes(s kind.Setup) []kind.Probe { return kind.ProbeHTTP(k, s, []byte{0}) }

// NewTotals implements kind.Totaller.
func (Kind) NewTotals(s kind.Setup, share memory.SinkPlan) kind.Totals {
	return sinkTotals{totals.New(totalsOptions(s, share), time.Now())}
}

// sinkTotals are totals that take their options from a sink's settings.
type sinkTotals struct{ *totals.Totals }

func (t sinkTotals) Reconfigure(s kind.Setup, share memory.SinkPlan) []*metric.Block {
	return t.Configure(totalsOptions(s, share))
}

func totalsOptions(s kind.Setup, share memory.SinkPlan) totals.Options {
	o := totals.Options{Instance: s.Hostname, IsClassic: isClassic(s), Bounds: s.Buckets, Memory: retention.LimitsOf(share), Log: s.Log}
	o.Labels, o.MaxBuckets = s.LabelLimits(), s.MaxBuckets
	o.ImpliedOrigins = s.ImpliedOrigins()
	o.MayPause = s.MayPause()
	o.MayPause[metric.Gauge], o.MayPause[metric.Set] = false, false // a level has no total to lose, so it is marked stale at once
	o.IsConventional = s.Naming == conventionalNaming
	o.HasMappings = len(s.Agent.Mapping.Files) > 0 || s.Agent.Exporter.Names
	return o
}

func isClassic(s kind.Setup) bool { return s.Histograms == classicHistograms }

// Preview implements kind.Kind.
func (k Kind) Preview(s kind.Setup, blocks []*metric.Block) (p kind.Preview) {
	fresh := k.NewTotals(s, memory.SinkPlan{Totals: math.MaxInt64}) // they last for one preview
	for _, row := range totals.NewReader(s.Hostname, isClassic(s)).Describe(fresh.Add(blocks, time.Now())) {
		p.Rows = append(p.Rows, kind.Row{Name: row.Series, Value: row.Value})
	}
	switch leftOut := fresh.Stats().LeftOut; {
	case leftOut.BadTime > 0:
		p.Rows = append(p.Rows, kind.Row{Name: "(left out: its time is too far from now)", IsLeftOut: true})
	case leftOut.Explain() != "":
		p.Rows = append(p.Rows, kind.Row{Name: leftOut.Explain(), IsLeftOut: true})
	case leftOut.Clash > 0:
		p.Rows = append(p.Rows, kind.Row{Name: "(left out: its name belongs to another type)", IsLeftOut: true})
	case leftOut.Negative > 0:
		p.Rows = append(p.Rows, kind.Row{Name: "(left out: a counter cannot fall)", IsLeftOut: true})
	}
	return p
}
