package metric

import (
	"encoding/binary"
	"iter"
)

// blockSize is the length at which a block is closed. It keeps the text that
// a sink makes from one block small.
const blockSize = 31 << 10

// Block is a run of packed points, and the unit in which sinks queue, deliver
// and give up data. It is immutable, so all sinks share it, and several times
// smaller than the text that it becomes.
type Block struct {
	Period
	count int
	data  string
}

// Len returns the number of points.
func (b *Block) Len() int { return b.count }

// Size returns about how many bytes of memory the block takes.
func (b *Block) Size() int {
	const overhead = 128
	return len(b.data) + overhead
}

// Points yields the block's points, with their summaries settled.
func (b *Block) Points() iter.Seq[*Point] {
	return func(yield func(*Point) bool) {
		var point Point
		var summary Summary
		in := unpacker{b.data}
		for range b.count {
			point = Point{Kind: Kind(in.byte()), Origin: Origin(in.byte()), Flags: Flags(in.byte())}
			point.ID, point.Meta = in.string(), in.string()
			if point.Kind == Timer {
				in.summary(&summary)
				summary.Settle()
				point.Summary = &summary
			} else {
				point.Value = in.float()
			}
			if !yield(&point) {
				return
			}
		}
	}
}

// Snapshot packs the points of one period into blocks.
type Snapshot struct {
	period Period
	blocks []*Block
	open   []byte
	count  int // of points in open
}

// NewSnapshot returns a snapshot without points.
func NewSnapshot(period Period) *Snapshot { return &Snapshot{period: period} }

// Add copies p into the snapshot.
func (s *Snapshot) Add(p *Point) {
	out := s.open
	out = append(out, byte(p.Kind), byte(p.Origin), byte(p.Flags))
	out = append(binary.AppendUvarint(out, uint64(len(p.ID))), p.ID...)
	out = append(binary.AppendUvarint(out, uint64(len(p.Meta))), p.Meta...)
	if p.Kind == Timer {
		out = packSummary(out, p.Summary)
	} else {
		out = packFloats(out, p.Value)
	}
	s.open = out
	s.count++
	if len(s.open) >= blockSize {
		s.closeBlock()
	}
}

func (s *Snapshot) closeBlock() {
	if s.count > 0 {
		s.blocks = append(s.blocks, &Block{s.period, s.count, string(s.open)})
		s.open, s.count = s.open[:0], 0
	}
}

// Blocks returns all the points added so far.
func (s *Snapshot) Blocks() []*Block {
	s.closeBlock()
	return s.blocks
}
