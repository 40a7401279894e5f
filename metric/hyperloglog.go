package metric

import (
	"math"
	"math/bits"
)

const (
	registerBits = 14 // gives a standard error of 1.04/√2^14
	maxRank      = 64 - registerBits + 1
)

// hyperLogLog keeps, for each value of a hash's top bits, the highest rank
// seen: the position of the first one among the other bits.
type hyperLogLog [1 << registerBits]uint8

func (h *hyperLogLog) add(hash uint64) {
	rank := min(bits.LeadingZeros64(hash<<registerBits)+1, maxRank)
	register := &h[hash>>(64-registerBits)]
	*register = max(*register, uint8(rank))
}

func (h *hyperLogLog) merge(other *hyperLogLog) {
	for i, rank := range other {
		h[i] = max(h[i], rank)
	}
}

// estimate uses Otmar Ertl's correction for empty registers, which needs no
// table of biases. His correction for full ones matters only near 2^64 members.
func (h *hyperLogLog) estimate() float64 {
	const registers = float64(len(h))
	var withRank [maxRank + 1]int
	for _, rank := range h {
		withRank[rank]++
	}
	if withRank[0] == len(h) {
		return 0
	}
	var harmonic float64
	for rank := maxRank; rank > 0; rank-- {
		harmonic = (harmonic + float64(withRank[rank])) / 2
	}
	// The empty share x counts as x + Σ x^(2^k)·2^(k−1).
	power := float64(withRank[0]) / registers
	empty := power
	for factor := 1.0; power > 1e-20; factor *= 2 {
		power *= power
		empty += power * factor
	}
	return math.Round(registers * registers / (2 * math.Ln2) / (harmonic + registers*empty))
}
