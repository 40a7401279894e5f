// Package spread turns counts of samples, which sample rates give fractional weights, into counts of whole events.
package spread

// A Spreader takes counts in rising order of value. It rounds the count up to each sample, not
// each one's own, so that the total is kept and no rank is out by more than one event.
type Spreader struct {
	Samples, Events uint64  // in all
	Carry           float64 // from 0 up to 1

	met, given uint64 // so far
}

// Next returns the events of the next so many samples.
func (s *Spreader) Next(samples uint64) (events uint64) {
	s.met += samples
	upTo := s.Events
	if s.met < s.Samples {
		upTo = min(uint64(float64(s.met)*(float64(s.Events)/float64(s.Samples))+s.Carry), s.Events)
	}
	events, s.given = upTo-s.given, upTo
	return events
}
