// Package metric holds what the stages of the pipeline hand to each other.
//
// A parser turns lines into Samples. A shard adds them to series, keeping a
// Distribution for a timer and Members for a set. At the end of an interval
// each series becomes a Point, and points travel to the sinks packed in Blocks.
package metric

// Kind says what a series keeps. Series of different kinds are distinct, even
// under one name.
type Kind uint8

// The kinds of series.
const (
	Counter Kind = iota // a total that starts from zero each interval
	Gauge               // a level that lasts
	Timer               // a distribution of values
	Set                 // a number of distinct members
	Text                // a string that lasts as a gauge does
	Event               // a text, which is only ever relayed
)

// String returns the kind's name in lower case.
func (k Kind) String() string {
	return [...]string{"counter", "gauge", "timer", "set", "text", "event"}[k]
}

// Op says how a sample changes its series.
type Op uint8

// The operations.
const (
	Add     Op = iota // add Value times Weight to a counter or a gauge
	Replace           // make Value the value of a counter or a gauge
	Observe           // add Value to a timer, where it stands for Weight events
	Average           // make a gauge the mean of an interval's Values
	Include           // add Whole to a set
	Read              // make Value, at Time, the reading of a total that only grows
	Advance           // the same, for a reading that is Value past the one before
	Relay             // pass Value times Weight on with its own Time, and change no series
)

// Flags are facts about a series that are no part of its identity. The latest
// sample sets them.
type Flags uint8

// The flags.
const (
	Millis   Flags = 1 << iota // the values are milliseconds
	Once                       // it is flushed only for intervals in which it has samples
	Verbatim                   // its name is a whole Graphite path, which takes no prefix
	Exact                      // of a sample: Whole is its Value as an int64, without rounding
)

// Series names a series. One that is passed to a function is borrowed: its
// strings are valid only during the call.
type Series struct {
	ID   string // name and intrinsic tags, as package tags writes them
	Meta string // meta tags, likewise
	// Descriptor is taken by the sample that makes the series. It is nil for most.
	Descriptor *Descriptor
	// Text goes with one sample only. For an event it is as in Point. For a timer
	// it is an exemplar's Attachments, a line feed, and its Dropped.
	Text string
	Kind Kind
}

// An Alias stands for a Series, so that a sample need not carry its text. It
// means something only to whoever gave it out.
type Alias uint32

// Sample is one measurement on its way to a series.
type Sample struct {
	Value float64
	// Weight is the inverse of the sample rate, and 1 where there is none.
	Weight float64
	// Whole is a set's member, from HashMember. For Read it is Value without
	// rounding if that is a whole number too large for a float, and otherwise 0. See also Exact.
	Whole uint64
	Time  int64 // in Unix nanoseconds, for the operations that name it

	// Source tells apart, for Read and Advance, the counters that dropping tags
	// has merged into one series.
	Source uint32
	Alias  Alias
	Op     Op
	Flags  Flags
	// Lead marks one sample of each good line, by which a later stage that
	// refuses it can count the line.
	Lead bool
}
