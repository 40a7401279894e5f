package window

import (
	"math"

	"weir/internal/disk/wire"
)

// Save writes the window as docs/formats.md describes it.
func (w *Window) Save(to *wire.Writer) {
	to.Uint(uint64(len(w.slots)))
	for _, s := range w.slots {
		to.Int(s.leavesAt)
		to.Float(s.low)
		to.Float(s.high)
		to.Uint(uint64(len(s.exact)))
		for _, v := range s.exact {
			to.Float(v)
		}
		to.Bytes(s.packed)
	}
}

// Load reads what Save wrote.
func (w *Window) Load(r *wire.Reader, x *Scratch) {
	w.slots = make([]slot, r.Count(3))
	highest := cellOf(math.MaxFloat64)
	for i := range w.slots {
		s := &w.slots[i]
		s.leavesAt = r.Int()
		s.low, s.high = r.Float(), r.Float()
		r.Require(-math.MaxFloat64 <= s.low && s.low <= s.high && s.high <= math.MaxFloat64)
		s.exact = make([]float64, r.Count(8))
		for j := range s.exact {
			s.exact[j] = r.Float()
			r.Require(math.Abs(s.exact[j]) <= math.MaxFloat64)
		}
		s.count = uint64(len(s.exact))
		x.cells = unpack(x.cells[:0], r.Bytes())
		r.Require((len(s.exact) == 0) != (len(x.cells) == 0))
		for _, c := range x.cells {
			r.Require(-highest <= c.index && c.index <= highest && c.count <= 1<<53)
			s.count += c.count
		}
		if len(x.cells) > 0 {
			s.store(x.cells, x)
		}
	}
}
