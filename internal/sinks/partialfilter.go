package sinks

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"weir/flush"
	"weir/internal/config"
	"weir/metric"
)

// A partialFilter is an encoder that leaves out the partial totals that a
// later flush has replaced.
type partialFilter struct {
	flush.Encoder
	intervals *splitIntervals
	address   string // of the carbon, or empty for a handover
	dir       string // of the spool
}

// pickleFilter is a type of its own because a sink tells protocols apart by their encoders' types.
type pickleFilter struct{ partialFilter }

// filterPartials returns the encoder for a plan whose spool is in dir.
func (set *Set) filterPartials(p plan, dir string) flush.Encoder {
	if !p.group.lastWriteWins() {
		return p.encoder
	}
	f := partialFilter{p.encoder, set.split, p.group.Address, dir}
	if p.group.Protocol == config.Pickle {
		return pickleFilter{f}
	}
	return f
}

func (f partialFilter) Append(dst []byte, b *metric.Block) ([]byte, int) {
	f.intervals.awaitScan()
	// A single carbon's own backlog is in order, unless a reload moved its address to another spool.
	if f.address != "" && !isRouted(b) {
		if isPartial(b.Period) && f.intervals.isSuperseded(b.Period, f.address, f.dir) {
			return f.appendExcept(dst, b, []int64{b.Stamp.Unix()})
		}
		return f.Encoder.Append(dst, b)
	}
	if stamps := f.intervals.replacedStamps(b.Period); stamps != nil {
		return f.appendExcept(dst, b, stamps)
	}
	return f.Encoder.Append(dst, b)
}

// appendExcept encodes the points of a block that are not totals for one of the stamps.
func (f partialFilter) appendExcept(dst []byte, b *metric.Block, stamps []int64) (_ []byte, skipped int) {
	var kept metric.Snapshot
	for p := range b.Points() {
		stamp := b.Stamp.Unix()
		if p.Origin == metric.Routed {
			stamp, _ = strconv.ParseInt(p.Text[strings.LastIndexByte(p.Text, ' ')+1:], 10, 64) // an overflow has none
		}
		if p.Origin == metric.Relayed || !slices.Contains(stamps, stamp) {
			kept.Add(p)
		}
	}
	for _, rest := range kept.Blocks(b.Period) {
		var n int
		dst, n = f.Encoder.Append(dst, rest)
		skipped += n
	}
	return dst, skipped
}

func isRouted(b *metric.Block) bool {
	for p := range b.Points() {
		return p.Origin == metric.Routed
	}
	return false
}

func hasRelayed(b *metric.Block) bool {
	for p := range b.Points() {
		if p.Origin == metric.Relayed {
			return true
		}
	}
	return false
}

// routedPeriod returns the period for a block's lines in a node's queue. Relayed
// points are flushed only once, so theirs must not look partial.
func routedPeriod(b *metric.Block) metric.Period {
	if isPartial(b.Period) && hasRelayed(b) {
		return metric.Period{Start: b.End.Add(-b.Interval), End: b.End, Stamp: b.End, Interval: b.Interval}
	}
	return b.Period
}

// markPartial makes the blocks of the last flush end before their stamps, which is how
// isPartial knows them. A centre's blocks would not otherwise, although its hosts may
// add to their intervals after a restart.
func markPartial(blocks []*metric.Block) (marked []*metric.Block) {
	now := time.Now()
	for _, b := range blocks {
		if !isPartial(b.Period) {
			b = new(*b) // other sinks share it
			b.End = slices.MinFunc([]time.Time{now, b.Stamp.Add(-time.Nanosecond)}, time.Time.Compare)
		}
		marked = append(marked, b)
	}
	return marked
}
