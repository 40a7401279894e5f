package metric

import "weir/internal/series/mapped"

// Descriptor is what a view or a sender says about a metric, beside its values.
// Many series share one, and nobody changes it.
type Descriptor struct {
	// Name is the metric's name before it was made safe for Graphite. If it is
	// empty, the name in a series' ID stands.
	Name        string
	Description string
	// Unit is in UCUM. If it is empty, a series' own unit stands.
	Unit string
	// View names the view that shapes the metric, if any.
	View string
	// Columns are tag keys that every series has, if only with an empty value.
	Columns []string
	// Type is that of a counter or a gauge, or GaugeDistribution.
	Type ValueType
	// Cumulative says that a counter, timer or set is not emptied by a flush.
	Cumulative bool
	Buckets    Buckets
	// Percentiles, unless nil, replace a sink's own.
	Percentiles []float64
	// Mapping is what a mapping file says about the metric, if anything. Only the agent sets it.
	Mapping *mapped.Options
}

// MaxDescription is the most bytes in a description.
const MaxDescription = 4 << 10

// ValueType says what numbers a counter or a gauge holds.
type ValueType uint8

// The value types.
const (
	Double ValueType = iota
	Int64
	Bool // 0 or 1
	// GaugeDistribution is the type of a timer that describes one moment, such as the ages
	// of the jobs in a queue. A later value replaces an earlier one.
	GaugeDistribution
)
