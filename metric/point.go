package metric

import "time"

// Period is the stretch of time that a flush describes.
type Period struct {
	// Start and End are when gathering really began and ended. They differ
	// from the interval's bounds at a start and at a stop.
	Start, End time.Time
	// Stamp is the end of the interval, aligned to the wall clock.
	Stamp time.Time
	// Interval is the configured length, by which every rate is divided.
	Interval time.Duration
}

// Origin says where a point comes from, which decides how it is named.
type Origin uint8

// The origins.
const (
	Aggregated Origin = iota // from senders' lines
	Own                      // one of the agent's figures about itself
	Relayed                  // one line, with its own time
	// Routed is a Graphite line for one node of a cluster. Its kind is Text, its ID
	// the final name, and its Text the value and stamp, or empty after an overflow.
	Routed
)

// Point is what one series has to say about one period. A point that is passed
// to a function is valid only during the call.
type Point struct {
	ID     string // name and intrinsic tags, as package tags writes them
	Meta   string // meta tags, likewise
	Kind   Kind
	Origin Origin
	Flags  Flags

	Descriptor *Descriptor // nil for most

	Int     int64    // Value without rounding, if the descriptor's type is Int64
	Value   float64  // a counter's total, a gauge's level or a set's size
	Summary *Summary // a timer's values
	// Share is the number of timers that Summary merges, if the point is their
	// average. Its counts and sums are then divided by this. Otherwise it is 0.
	Share uint64
	// Rate, if HasRate, is how fast a running total grew, a second: a Metrics 2.0
	// counter, a cumulative counter, or the events of a cumulative timer.
	Rate    float64
	HasRate bool

	// Times are in Unix nanoseconds. Start, unless 0, is when a running total or a
	// relayed point began. Time is when a relayed point ended. For a series whose mapping has a
	// TTL, they are when it began or last came back, and when it had its latest sample.
	Start, Time int64
	Text        string // of a text; for an event, its title, a line feed, and its body
}
