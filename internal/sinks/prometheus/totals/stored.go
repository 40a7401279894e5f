package totals

import "weir/metric"

// A sample is queued and spooled as a metric.Point:
//
//   - ID is its Prometheus name and sorted labels, without the instance.
//   - Time is that of the sample.
//   - Kind is Gauge, or Timer for a histogram. That has totals in both its buckets and
//     its bins, which here include their upper bounds.
//   - Share is how far a histogram's schema is below 6: see schema.go.
//   - Meta is empty, or has the series' metadata.
//   - Flags has only the bits below. Package metric's own flags describe series on their
//     way to a flush, and are never set on a sample.

// The values of these bits are stored in spools, so they cannot change.
const (
	// staleBit marks a sample that ends its series.
	staleBit metric.Flags = 1 << 1
	// oldSettingsBit marks one that ends a series as it was named before a reload. Its
	// Meta is the old instance, and a histogram is classic.
	oldSettingsBit metric.Flags = 1 << 2
	// mappedBit marks a histogram that has a mapping file's buckets, which are sent whatever
	// the sink's setting. With classicOnlyBit, the file has turned its native part off.
	mappedBit      metric.Flags = 1 << 4
	classicOnlyBit metric.Flags = 1 << 5
)

// formsOf reports how a histogram with so many bounds is sent.
func formsOf(flags metric.Flags, bounds int, isClassic bool) (hasNative, hasClassic bool) {
	hasNative = !isClassic && bounds > 0 && flags&(oldSettingsBit|classicOnlyBit) == 0
	return hasNative, !hasNative || flags&mappedBit != 0
}

// MaxBlockBytes is the estimated size of a block's samples, once they are encoded, at which it is closed.
const MaxBlockBytes = 1 << 20

// output packs samples into blocks.
type output struct {
	snapshot  metric.Snapshot
	size      int // an upper estimate of the open block's encoded size
	isRelayed bool
	metadata  string // for the next sample
}

// beginRelayed keeps relayed points in blocks of their own. The receiver may know
// a later sample than the agent does, and would refuse all that came with them.
func (o *output) beginRelayed(isRelayed bool) {
	if isRelayed != o.isRelayed {
		o.closeBlock()
		o.isRelayed = isRelayed
	}
}

// IsRelayed reports whether a block has relayed points, which share a block with no others.
func IsRelayed(b *metric.Block) bool {
	for p := range b.Points() {
		return p.Origin == metric.Relayed
	}
	return false
}

func (o *output) add(p *metric.Point) {
	if o.isRelayed {
		p.Origin = metric.Relayed
	}
	if p.Flags&staleBit == 0 {
		p.Meta, o.metadata = o.metadata, ""
	}
	before := o.snapshot.Size()
	o.snapshot.Add(p)
	const framing = 384 // with the longest host name
	size := 3*len(p.ID) + len(p.Meta) + framing
	if p.Summary != nil {
		size = size*(len(p.Summary.Bounds)+3) + 4*(o.snapshot.Size()-before)
	}
	o.size += size
	if o.size >= MaxBlockBytes {
		o.closeBlock()
	}
}

func (o *output) closeBlock() {
	o.snapshot.Blocks(metric.Period{})
	o.size = 0
}

func (o *output) take(period metric.Period) []*metric.Block {
	blocks := o.snapshot.Blocks(period)
	*o = output{}
	return blocks
}
