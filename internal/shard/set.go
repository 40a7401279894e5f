package shard

import "weir/metric"

// set counts distinct members.
type set struct {
	members metric.Members
	// others is the sizes of sets that were sent without their members.
	others float64
}

func (s *set) add(sample *metric.Sample) {
	if sample.Op == metric.Include {
		s.members.Add(sample.Whole)
	} else {
		s.others += sample.Value
	}
}

func (s *set) fill(p *metric.Point) { p.Value = s.members.Count() + s.others }

func (s *set) reset(metric.Kind) {
	s.members.Reset()
	s.others = 0
}
