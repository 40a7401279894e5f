package totals

import (
	"maps"
	"math"
	"math/rand/v2"
	"testing"

	"weir/metric"
)

// A native is a sample's buckets, by their sign and Prometheus's index.
type native struct {
	schema  int32
	buckets map[[2]int32]uint64
}

func (r *rig) setMaxBuckets(n int) {
	o := testOptions()
	o.MaxBuckets = n
	r.totals.Configure(o)
}

// lastNative returns the last sample in blocks.
func (r *rig) lastNative(blocks []*metric.Block) (n native) {
	r.reader.Each(blocks[len(blocks)-1], func(s Sample) {
		n = native{s.Schema, map[[2]int32]uint64{}}
		for _, b := range s.Native.Buckets {
			var key [2]int32
			if sign := min(max(b.Index, -1), 1); sign != 0 {
				key = [2]int32{sign, NativeIndex(sign*b.Index, s.Schema)}
			}
			if n.buckets[key] > 0 {
				r.t.Fatalf("the bucket %v comes twice", key)
			}
			n.buckets[key] = b.Count
		}
	})
	return n
}

// at merges buckets as Prometheus does.
func (n native) at(schema int32) map[[2]int32]uint64 {
	merged := map[[2]int32]uint64{}
	for key, count := range n.buckets {
		if key[0] != 0 {
			key[1] = int32(math.Ceil(float64(key[1]) / math.Exp2(float64(n.schema-schema))))
		}
		merged[key] += count
	}
	return merged
}

func countWithoutZero(buckets map[[2]int32]uint64) int {
	return len(buckets) - int(min(buckets[[2]int32{}], 1))
}

func TestACappedHistogramIsTheUncappedOneMerged(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		whole, capped, limit := newRig(t), newRig(t), 1+rng.IntN(100)
		capped.setMaxBuckets(limit)
		spread := []float64{0.1, 3, 300}[rng.IntN(3)] // the widest also causes resets
		for range 8 {
			values := make([]float64, rng.IntN(80))
			for i := range values {
				values[i] = []float64{1, 1, 1, -1, 0}[rng.IntN(5)] * math.Pow(10, spread*(2*rng.Float64()-1))
			}
			p := timer("t", 2.5, values...)
			want, got := whole.lastNative(whole.flush(p)), capped.lastNative(capped.flush(p))
			schema := int32(gridSchema)
			for schema > -4 && countWithoutZero(want.at(schema)) > limit {
				schema--
			}
			if got.schema != schema || !maps.Equal(got.buckets, want.at(schema)) {
				t.Fatalf("under %d buckets, got %v, want %v at schema %d", limit, got, want.at(schema), schema)
			}
		}
	}
}

func TestTheSchemaRisesOnlyWithAReset(t *testing.T) {
	r := newRig(t)
	wide := timer("t", 1, 1100, 1200, 1300, 1500, 1900) // between 1 and 2 seconds
	expect := func(blocks []*metric.Block, schema int32, counts ...uint64) {
		t.Helper()
		got := r.lastNative(blocks)
		if got.schema != schema || len(got.buckets) != len(counts) {
			t.Fatalf("got %v, want %v at schema %d", got, counts, schema)
		}
		for i, count := range counts {
			if got.buckets[[2]int32{1, int32(i + 1)}] != count {
				t.Fatalf("got %v, want %v", got, counts)
			}
		}
	}
	backlog := r.flush(wide)
	r.setMaxBuckets(2)
	expect(r.flush(timer("t", 1)), 1, 3, 2)
	r.setMaxBuckets(0)
	expect(r.flush(wide), 1, 6, 4)
	if got := r.lastNative(backlog); got.schema != gridSchema || len(got.buckets) != 5 {
		t.Errorf("the backlog has become %v", got)
	}

	r.totals.End()
	if got := r.lastNative(r.flush(wide)); got.schema != gridSchema {
		t.Errorf("a new total has schema %d", got.schema)
	}
}

func TestTheSmallestValuesStayOnTheGrid(t *testing.T) {
	if metric.BucketIndex(1) != cellOfOne {
		t.Fatalf("the cell of 1 is %d", metric.BucketIndex(1))
	}
	r, p := newRig(t), timer("t", 1, -math.MaxFloat64/4, -1e-323, 1e-323, math.MaxFloat64/4)
	p.Flags = 0
	r.setMaxBuckets(1)
	if got := r.lastNative(r.flush(p)); got.schema != -4 || len(got.buckets) != 4 {
		t.Errorf("got %v", got)
	}
}
