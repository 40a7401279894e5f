package sinks

import (
	"slices"
	"strings"

	"weir/flush"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/prometheus/totals"
)

// Stats accounts for every point that was flushed to one sink, or to one
// node of a cluster.
type Stats struct {
	Number  int    `json:"sink"` // of its [[sink]], from 1
	Type    string `json:"type"`
	Address string `json:"address"`
	// IsRemoved marks one that is handing its backlog over to the sink of that number.
	IsRemoved bool `json:"removed,omitempty"`
	flush.Stats
	// Cure is for a request that was refused lately, unless LastError gives it.
	Cure    string        `json:"cure,omitempty"`
	Totals  *totals.Stats `json:"totals,omitempty"`  // of a sink with running totals
	Scrapes *kind.Scrapes `json:"scrapes,omitempty"` // of a sink that is pulled

	// ID stays the same across reloads, and is never used again.
	ID string `json:"-"`
	// IsEtsyBackend is the trait of its kind.
	IsEtsyBackend bool `json:"-"`
}

// Stats returns the accounts of each sink and node.
func (set *Set) Stats() (all []Stats) {
	for _, s := range set.current() {
		stats := Stats{
			Number: s.group.number, Type: s.kind, Address: s.address, IsRemoved: s.isRemoved, Stats: s.Stats(),
			ID: s.id, IsEtsyBackend: s.group.traits.IsEtsyBackend,
		}
		if text := s.latestCure.Text(); !strings.Contains(stats.LastError, text) {
			stats.Cure = text
		}
		stats.addTotals(s.totals)
		all = append(all, stats)
	}
	for _, s := range set.pulled() {
		running, scrapes := s.endpoint.Stats()
		stats := Stats{Number: s.number, Type: s.Type, Address: s.Address, ID: s.id, Totals: &running, Scrapes: &scrapes}
		stats.Overflowed, stats.LastError = running.Overflowed, scrapes.Error
		at := slices.IndexFunc(all, func(other Stats) bool { return other.Number > s.number || other.IsRemoved })
		if at < 0 {
			at = len(all)
		}
		all = slices.Insert(all, at, stats)
	}
	return all
}

func (s *Stats) addTotals(t kind.Totals) {
	if t != nil {
		s.Totals = new(t.Stats())
		s.Overflowed += s.Totals.Overflowed
	}
}

// LackedRoom returns how many points a sink has had no room for in its totals.
func (s Stats) LackedRoom() uint64 {
	if s.Totals == nil {
		return 0
	}
	return s.Totals.LeftOut.Full
}

// PastLabelLimits returns how many points a sink has left out for max_labels or max_label_length.
func (s Stats) PastLabelLimits() uint64 {
	if s.Totals == nil {
		return 0
	}
	return s.Totals.LeftOut.TooManyLabels + s.Totals.LeftOut.LabelTooLong
}
