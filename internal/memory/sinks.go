package memory

import "weir/metric"

const (
	// With less than these, a sink's requests and files would be too small to be quick.
	minWorking, minNodeWorking, minWindow = 640 << 10, 96 << 10, 64 << 10
	// These are the most that a sink can use.
	maxWindow, maxRetained, maxNames = 4 * mib, 8 * mib, 36 * mib
	// A pulled sink's server needs this for one scrape, and for as many as it takes at once.
	minServer, maxServer = 2 * mib, 18 * mib
)

// SinkSettings say what one [[sink]] needs memory for. A kind that only encodes each
// block and sends it to a file or a URL needs none of the Has fields.
type SinkSettings struct {
	Queue, Totals int64 // the settings queue_size and totals_size, or 0 for "auto"
	HasTotals     bool  // it keeps a running total for each series
	Buckets       int   // in each of those totals that is a classic histogram
	HasNames      bool  // its encoder remembers each name, as that of MetricValueSets does
	HasWindow     bool  // it sends over TCP, and keeps blocks until they are confirmed
	HasReplay     bool  // and after that, to send them again
	IsPulled      bool  // it has running totals and a server, and no queue
	IsGzipped     bool
	// Nodes and Replication are zero unless it is a cluster.
	Nodes, Replication int
}

// SinkPlan has the limits of one [[sink]]. In a cluster they are those of each node.
type SinkPlan struct {
	Queue    int64
	Retained int64 // delivered blocks that are kept for a replay
	Window   int64 // blocks that a TCP receiver has yet to confirm
	Working  int64 // the text being sent, a file of the spool, and refused series
	Encoder  int64 // the text of one block, by which a chunk may pass its limit, and a compressor
	Names    int64 // the shapes of the names of MetricValueSets
	Totals   int64
	// SpareTotals is what the totals may take beyond TotalsCost, if IsAutoTotals.
	SpareTotals int64

	// IsFlushDue makes the newest flush count against Queue too, since the series are charged for only one
	// flush.
	IsFlushDue bool

	IsAutoQueue, IsAutoTotals bool
	isPulled                  bool
	buckets, copies           int64
}

// sinkParts returns the sinks' claims. A cluster's nodes weigh as much together as one sink.
func (p *Plan) sinkParts(sinks []SinkSettings) (all parts) {
	for i, s := range sinks {
		to := &p.Sinks[i]
		to.IsAutoQueue, to.IsAutoTotals = s.Queue == 0, (s.HasTotals || s.IsPulled) && s.Totals == 0
		to.buckets, to.copies = int64(s.Buckets), int64(max(s.Nodes, 1))
		each := 1 / float64(len(sinks)) / float64(to.copies)
		if s.IsPulled {
			all = append(all, p.pulledParts(s, to, each)...)
			continue
		}
		all = append(all,
			part{to: &to.Queue, copies: s.Nodes, weight: 0.015 * each, limit: defaultQueue, fixed: s.Queue},
			part{to: &to.Working, copies: s.Nodes, weight: 0.01 * each, floor: max(minWorking/to.copies, minNodeWorking)},
			part{to: &to.Encoder, copies: s.Nodes, floor: s.encoderBytes()})
		if s.HasWindow { // each takes a tenth of a second, so its size sets the sink's speed, however many sinks there are
			all = append(all, part{to: &to.Window, copies: s.Nodes, weight: 0.03 / float64(to.copies), floor: minWindow, limit: maxWindow})
		}
		if s.HasReplay {
			all = append(all, part{to: &to.Retained, copies: s.Nodes, weight: 0.005 * each, limit: maxRetained})
		}
		if s.HasNames {
			all = append(all, part{to: &to.Names, weight: 0.08, limit: maxNames})
		}
		if to.IsAutoTotals {
			to.Totals = defaultTotals
			all = append(all, part{to: &to.SpareTotals, weight: 0.04 * each, limit: defaultTotals})
		} else if s.HasTotals {
			all = append(all, part{to: &to.Totals, fixed: s.Totals})
		}
		if s.HasTotals {
			p.prometheus = append(p.prometheus, *to)
		}
		p.lineCopies += int64(s.Replication)
	}
	return all
}

// pulledParts has a larger spare share than remote write, since summaries keep their recent values.
func (p *Plan) pulledParts(s SinkSettings, to *SinkPlan, each float64) parts {
	to.isPulled = true
	p.prometheus = append(p.prometheus, *to)
	server := part{to: &to.Working, weight: 0.03 * each, floor: minServer, limit: maxServer}
	if !to.IsAutoTotals {
		return parts{server, {to: &to.Totals, fixed: s.Totals}}
	}
	to.Totals = liveHeap(p.Budget) * 3 / 4 // the series' allowances are the real limit, except while a start loads them
	return parts{server, {to: &to.SpareTotals, weight: 0.1 * each, limit: defaultTotals}}
}

// encoderBytes allows for a block's text, and for any copy of it that the encoder keeps.
func (s SinkSettings) encoderBytes() int64 {
	bytes := int64(mib / 2)
	switch {
	case s.Nodes > 0:
		return 64 << 10 // a node's blocks hold lines, and it has one more while a flush is routed
	case s.HasTotals, s.HasNames:
		bytes = 3 * mib / 2
	}
	if s.IsGzipped {
		bytes += mib
	}
	return bytes
}

// TotalsCost returns the bytes of totals that a series brings with it. A timer's
// has room for 32 native buckets.
func (s SinkPlan) TotalsCost(kind metric.Kind, idLen int) int64 {
	if s.isPulled {
		return pulledCost(kind, idLen)
	}
	cost := int64(idLen) + 160
	if kind == metric.Timer {
		cost += 112 + 16*(32+s.buckets)
	}
	return cost
}

// pulledCost allows for a series that is alone in its family, and for a timer's reserve and what a peek notes of it.
func pulledCost(kind metric.Kind, idLen int) int64 {
	cost := 2*int64(idLen) + 272
	if kind == metric.Timer {
		cost += 1536
	}
	return cost
}

// SinkCost returns the bytes that the sinks need for one series, beyond the snapshot
// that they share: Prometheus's totals and samples, and a cluster's lines.
// The shards charge it to Series, so that a series that they admit fits in every sink.
func (p Plan) SinkCost(kind metric.Kind, idLen int) int64 {
	// A flush is made while the one before is still held, and a series' totals
	// outlast it by a flush.
	const flushes = 2
	id := int64(idLen)
	cost := p.lineCopies * linesPerSeries(kind) * (id + 40)
	var once int64
	for _, s := range p.prometheus {
		if s.isPulled {
			if s.IsAutoTotals {
				once += s.TotalsCost(kind, idLen)
			}
			continue
		}
		sample := id + 32
		if kind == metric.Timer {
			sample += 96 + 10*s.buckets
		}
		cost += 2 * sample // a new series starts with a zero, and one that ends has a marker
		if s.IsAutoTotals {
			cost += s.TotalsCost(kind, idLen)
		}
	}
	return flushes*cost + once
}

// linesPerSeries is for Graphite, with the default statistics.
func linesPerSeries(kind metric.Kind) int64 {
	switch kind {
	case metric.Timer:
		return 15
	case metric.Counter:
		return 2
	}
	return 1
}

// Lendable returns the bytes of Plan.Series that sinks' queues may use, given the fraction that the series
// use. These bytes are reserved for the copy that a flush makes, so the series can grow meanwhile, provided
// that the amount is worked out again before each flush.
func (p Plan) Lendable(used float64) int64 {
	const full = 0.8 // a flood holds the series a little above this
	return int64(float64(p.Series) / 4 * min(max(1-used/full, 0), 1))
}

// WithLoan returns the limits of a sink that may borrow some bytes. A queue whose size is set keeps it.
func (s SinkPlan) WithLoan(bytes int64) SinkPlan {
	bytes /= max(s.copies, 1)
	if s.Retained > 0 {
		more := min(bytes/4, maxRetained-s.Retained)
		s.Retained += more
		bytes -= more
	}
	if s.IsAutoQueue {
		s.Queue = min(s.Queue+bytes, defaultQueue)
	}
	return s
}
