package shard

import "weir/metric"

// text is a gauge of a string. Only documents have these, and they set it directly.
type text struct {
	plain
	value string
}

func (t *text) fill(p *metric.Point) { p.Text = t.value }
