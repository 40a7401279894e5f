package metric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRegisterKeepsTheHighestRank(t *testing.T) {
	const last = maxRegisters - 1
	for _, c := range []struct {
		hashes   []uint64
		register int
		rank     uint8
	}{
		{[]uint64{math.MaxUint64}, last, 1},
		{[]uint64{0}, 0, 51},
		{[]uint64{1}, 0, 50},
		{[]uint64{5<<50 | 1<<49, 5<<50 | 1<<47, 5<<50 | 1<<48}, 5, 3},
	} {
		got, want := make(hyperLogLog, maxRegisters), make(hyperLogLog, maxRegisters)
		want[c.register] = c.rank
		for _, hash := range c.hashes {
			got.add(hash)
		}
		if !slices.Equal(got, want) {
			t.Errorf("%x: register %d is %d, want it alone to be %d", c.hashes, c.register, got[c.register], c.rank)
		}
	}
}

func TestEstimateOfFewMembers(t *testing.T) {
	h := make(hyperLogLog, maxRegisters)
	rng := rand.New(rand.NewPCG(3, 3))
	for n := range 30 {
		if got := h.estimate(); got != float64(n) {
			t.Errorf("%d members are estimated as %g", n, got)
		}
		h.add(rng.Uint64())
	}
}

// Adding so many would take too long, so each register is drawn from the
// distribution that it would have: P(rank ≤ k) = exp(−members a register / 2^k).
func TestEstimateOfBillions(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, n := range []float64{1e7, 1e10, 1e13} {
		h := make(hyperLogLog, maxRegisters)
		for i := range h {
			h[i] = uint8(min(math.Ceil(math.Log2(n/float64(len(h))/rng.ExpFloat64())), float64(h.maxRank())))
		}
		if got := h.estimate(); relativeError(got, n) > 0.03 {
			t.Errorf("%g members are estimated as %g", n, got)
		}
	}
}
