package sinks

import "weir/internal/sinks/kind"

// setUpTotals gives a sink running totals if its kind wants them. A sink that has
// some from before a reload keeps them.
func (s *sink) setUpTotals(setup kind.Setup) {
	totaller, wantsTotals := kind.Of(setup.Sink).(kind.Totaller)
	if !wantsTotals {
		return
	}
	if s.totals == nil {
		s.totals = totaller.NewTotals(setup, s.group.share)
		return
	}
	markers := s.totals.Reconfigure(setup, s.group.share)
	if len(markers) > 0 {
		s.Extend(markers)
	}
}

// markStale ends the running totals of a sink that gets no more flushes.
func (s sink) markStale() {
	if s.totals != nil {
		s.Extend(s.totals.End())
	}
}
