package metric

import "iter"

// blockSize is the length at which a block is closed. It keeps the text that
// a sink makes from one block small.
const blockSize = 31 << 10

// Block is a run of packed points, and the unit in which sinks queue, deliver
// and give up data. It is immutable, so all sinks share it, and several times
// smaller than the text that it becomes.
type Block struct {
	Period
	count       int
	data        string
	descriptors []*Descriptor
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
			in.point(&point, &summary, b.descriptors)
			if !yield(&point) {
				return
			}
		}
	}
}

// Snapshot packs the points of one period into blocks. The zero value is empty.
type Snapshot struct {
	blocks      []*Block
	open        []byte
	count       int           // of points in open
	descriptors []*Descriptor // of the points in open
	indices     map[*Descriptor]int
	size        int // of blocks
}

// Add copies p into the snapshot.
func (s *Snapshot) Add(p *Point) {
	s.open = packPoint(s.open, p, s.indexOf(p.Descriptor))
	s.count++
	if len(s.open) >= blockSize {
		s.closeBlock()
	}
}

func (s *Snapshot) indexOf(d *Descriptor) int {
	i, ok := s.indices[d]
	if !ok && d != nil {
		if s.indices == nil {
			s.indices = map[*Descriptor]int{}
		}
		i, s.descriptors = len(s.descriptors), append(s.descriptors, d)
		s.indices[d] = i
	}
	return i
}

func (s *Snapshot) closeBlock() {
	if s.count > 0 {
		s.blocks = append(s.blocks, &Block{count: s.count, data: string(s.open), descriptors: s.descriptors})
		s.size += len(s.open)
		s.open, s.count, s.descriptors = s.open[:0], 0, nil
		clear(s.indices)
	}
}

// Size returns the bytes that the points take.
func (s *Snapshot) Size() int { return s.size + len(s.open) }

// Blocks returns all the points added so far, as those of a period.
func (s *Snapshot) Blocks(period Period) []*Block {
	s.closeBlock()
	for _, b := range s.blocks {
		b.Period = period
	}
	return s.blocks
}
