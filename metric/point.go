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
)

// Point is what one series has to say about one period. A point that is passed
// to a function is valid only during the call.
type Point struct {
	ID     string // name and intrinsic tags, as package tags writes them
	Meta   string // meta tags, likewise
	Kind   Kind
	Origin Origin
	Flags  Flags

	Value   float64  // a counter's total, a gauge's level or a set's size
	Summary *Summary // a timer's values
	// Share is the number of timers that Summary merges, if the point is their
	// average. Its counts and sums are then divided by this. Otherwise it is 0.
	Share uint64
	// Rate is how fast a Metrics 2.0 counter grew, a second, if HasRate.
	Rate    float64
	HasRate bool

	Time int64  // of a relayed point, in Unix microseconds
	Text string // of an event
}
