package shard

import "weir/metric"

// set counts an interval's distinct members.
type set struct {
	open metric.Members
}

func (s *set) add(sample *metric.Sample) { s.open.Add(sample.Whole) }

func (s *set) close(p *metric.Point) *metric.Members {
	closed := s.open
	s.open.Reset()
	p.Value = closed.Count()
	return &closed
}
