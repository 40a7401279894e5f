// Package retention has the rules that all sinks with running totals share: how long
// they keep a series that flushes lack, and how much memory their series may take.
package retention

import (
	"time"

	"weir/metric"
)

// MaxSilence is how long a series that is flushed only with samples may be silent.
const MaxSilence = 10 * time.Minute

// Silence is MaxSilence, or more if intervals are long.
func Silence(interval time.Duration) time.Duration { return max(MaxSilence, 2*interval) }

// Pauses has the kinds of series that the agent flushes only when they have samples.
type Pauses [metric.Event + 1]bool

// Includes reports whether a flush may lack a point's series although that has not ended.
func (kinds Pauses) Includes(p *metric.Point) bool {
	if p.Flags&metric.Once != 0 || p.Origin == metric.Relayed {
		return true
	}
	return kinds[p.Kind] && p.Origin == metric.Aggregated && TTL(p) <= 0
}

// TTL returns that of a point's mapping, or 0. The agent flushes a series in every interval until its TTL ends.
func TTL(p *metric.Point) time.Duration {
	if p.Descriptor == nil || p.Descriptor.Mapping == nil {
		return 0
	}
	return p.Descriptor.Mapping.TTL
}
