package shard

import "weir/metric"

// mean averages the values of a Metrics 2.0 rate. In an interval with only
// StatsD lines, the series is an ordinary gauge.
type mean struct {
	sum, count float64
}

func (m *mean) add(s *metric.Sample) { m.sum, m.count = m.sum+s.Value, m.count+1 }

func (m *mean) close(p *metric.Point) *metric.Members {
	if m.count > 0 {
		p.Value = m.sum / m.count
	}
	*m = mean{}
	return nil
}
