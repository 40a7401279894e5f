package origin

import "weir/metric"

// Repeated flags the point of a gauge that has had no sample in its interval, or of a roll-up of only such gauges.
// Shards set it only if their options have MarksRepeats. It reuses a bit that only samples have.
const Repeated = metric.Exact

// IsRepeated reports whether a point only repeats an earlier value.
func IsRepeated(p *metric.Point) bool { return p.Origin == metric.Aggregated && p.Flags&Repeated != 0 }
