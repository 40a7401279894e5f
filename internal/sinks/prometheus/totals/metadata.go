package totals

import (
	"strings"
	"time"

	"weir/internal/series/statistic"
	"weir/internal/sinks/prometheus/naming"
	"weir/metric"
	"weir/tags"
)

const (
	// describeEvery is how often a series' metadata is repeated, for stores that keep it only in memory.
	describeEvery = 5 * time.Minute
	maxHelp       = 1024
)

// A MetricType is Prometheus's type of a name. The numbers are stored in spools, and
// are also those of remote write's metadata.
type MetricType byte

// The types.
const (
	Counter MetricType = iota + 1
	Gauge
	Histogram
	GaugeHistogram
	Summary
)

// Metadata describes a name.
type Metadata struct {
	Name, Help string
	Type       MetricType
}

// EachMetadata visits the metadata that a block's samples carry, which may repeat a name.
func EachMetadata(b *metric.Block, visit func(Metadata)) {
	for p := range b.Points() {
		if p.Meta != "" && p.Flags&oldSettingsBit == 0 {
			name, _ := tags.Split(p.ID)
			visit(Metadata{Name: name, Help: p.Meta[1:], Type: MetricType(p.Meta[0])})
		}
	}
}

func typeOf(p *metric.Point) MetricType {
	_, list := tags.Split(p.ID)
	switch {
	case p.Kind == metric.Counter, !naming.HasFinalName(p) && naming.IsCounter(p, tags.Get(list, tags.MType)):
		return Counter
	case p.Kind != metric.Timer:
		return Gauge
	case statistic.IsGaugeDistribution(p.Descriptor):
		return GaugeHistogram
	case naming.HasFinalName(p) && naming.IsSummary(p):
		return Summary
	}
	return Histogram
}

// metadata returns the Meta for the series' next sample: a byte for its type, and then
// its help. It returns nothing unless that is due.
func (u *update) metadata() string {
	if every := describeEvery.Milliseconds(); !u.isNew && u.at/every == u.last/every {
		return ""
	}
	help := ""
	if u.Descriptor != nil {
		help = u.Descriptor.Description
	}
	return string(rune(typeOf(u.Point))) + strings.ToValidUTF8(help[:min(len(help), maxHelp)], "")
}
