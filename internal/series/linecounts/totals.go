// Package linecounts counts what becomes of lines: how many each rule matches, and what
// statsd_exporter reports of lines, samples, tags and events.
//
// Each reader counts in a Tally of its own, and adds that to the shared Counts once a batch.
package linecounts

// Totals are statsd_exporter's figures for lines. They are kept only while its grammar is in use.
//
// A line has samples, one for each value. A good sample makes one event, or for
// a sampled timer one for each observation that it stands for.
type Totals struct {
	Lines        uint64 // empty ones too
	Samples      uint64 // bad ones too
	Tagged       uint64 // samples that have a tag
	TagErrors    uint64
	SampleErrors [NumSampleErrors]uint64

	// Each event is in one of these four, unless Weir refuses its name or tags.
	Unmapped, Mapped, Dropped, EmptyName uint64

	// An event that is mapped or unmapped is then in one of these, or is a Conflict, unless its value is not finite.
	Events          [NumTypes]uint64 // applied
	NegativeCounter uint64
}

// Add adds other to t.
func (t *Totals) Add(other *Totals) {
	t.Lines += other.Lines
	t.Samples += other.Samples
	t.Tagged += other.Tagged
	t.TagErrors += other.TagErrors
	for i, n := range other.SampleErrors {
		t.SampleErrors[i] += n
	}
	t.Unmapped += other.Unmapped
	t.Mapped += other.Mapped
	t.Dropped += other.Dropped
	t.EmptyName += other.EmptyName
	for i, n := range other.Events {
		t.Events[i] += n
	}
	t.NegativeCounter += other.NegativeCounter
}

// A Type is the type of an event.
type Type uint8

// The types. Observer stands for ms, h and d.
const (
	Counter Type = iota
	Gauge
	Observer
	NumTypes
)

// String returns the value of the label type.
func (t Type) String() string { return [...]string{"counter", "gauge", "observer"}[t] }

// A SampleError is statsd_exporter's reason for refusing a line or a sample.
type SampleError uint8

// The reasons.
const (
	MalformedLine SampleError = iota
	MixedTaggingStyles
	NotEnoughParts
	InvalidAggregateType
	MalformedComponent
	MalformedValue
	InvalidSampleFactor
	MalformedContainerID
	IllegalEvent
	NumSampleErrors
)

// String returns the value of the label reason.
func (e SampleError) String() string {
	return [...]string{
		"malformed_line", "mixed_tagging_styles", "not_enough_parts_after_colon", "invalid_extended_aggregate_type",
		"malformed_component", "malformed_value", "invalid_sample_factor", "malformed_container_id", "illegal_event",
	}[e]
}

// Sockets are statsd_exporter's figures for its listeners.
type Sockets struct {
	UDPPackets      uint64 // dropped ones too
	UDPPacketDrops  uint64 // by the kernel, whose buffer is the agent's only queue of datagrams
	UnixgramPackets uint64

	TCPConnections      uint64
	TCPConnectionErrors uint64
	TCPTooLongLines     uint64
}
