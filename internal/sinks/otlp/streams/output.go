package streams

import (
	"strings"

	"weir/internal/sinks/otlp/message"
	"weir/metric"
)

// maxBlockBytes is the estimated size of a block's points, once they are encoded, at which it is closed.
const maxBlockBytes = 256 << 10

// output packs data points into blocks, in the form that package message describes.
type output struct {
	resource []string

	snapshot    metric.Snapshot
	descriptors map[about]*metric.Descriptor // of the current flush
	size        int                          // an upper estimate for the open block
	isRelayed   bool
}

// about is what a point's descriptor says.
type about struct {
	unit, description string
	isInteger         bool
}

func (o *output) add(p *metric.Point, a about) {
	// A store may refuse a sender's own time, and with it the whole request.
	if isRelayed := p.Origin == metric.Relayed; isRelayed != o.isRelayed || o.size >= maxBlockBytes {
		o.snapshot.Blocks(metric.Period{})
		o.isRelayed, o.size = isRelayed, 0
	}
	p.Descriptor = o.descriptorOf(a)
	before := o.snapshot.Size()
	o.snapshot.Add(p)
	attributes := strings.Count(p.ID, ";") + strings.Count(p.Meta, ";")
	o.size += 2*(o.snapshot.Size()-before) + attributes*message.AttributeFraming + len(a.unit) + len(a.description)
}

func (o *output) descriptorOf(a about) *metric.Descriptor {
	d := o.descriptors[a]
	if d != nil {
		return d
	}
	d = &metric.Descriptor{Unit: a.unit, Description: message.ValidText(a.description), Columns: o.resource}
	if a.isInteger {
		d.Type = metric.Int64
	}
	if o.descriptors == nil {
		o.descriptors = map[about]*metric.Descriptor{}
	}
	o.descriptors[a] = d
	return d
}

func (o *output) take(period metric.Period) []*metric.Block {
	blocks := o.snapshot.Blocks(period)
	*o = output{resource: o.resource}
	return blocks
}
