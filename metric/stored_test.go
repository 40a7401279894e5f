package metric

import (
	"math/rand/v2"
	"reflect"
	"testing"
	"time"
)

func TestStoredBlocksComeBackWhole(t *testing.T) {
	rng, snapshot := rand.New(rand.NewPCG(7, 7)), new(Snapshot)
	for range 3000 {
		p := randomPoint(rng)
		if rng.IntN(4) == 0 {
			p.Descriptor = randomDescriptor(rng)
		}
		snapshot.Add(&p)
	}
	anyTime := func() time.Time {
		return [...]time.Time{{}, time.Unix(0, 0), time.Unix(0, int64(rng.Uint64()))}[rng.IntN(3)]
	}
	for _, want := range append(snapshot.Blocks(Period{}), new(Block)) {
		want.Period = Period{anyTime(), anyTime(), anyTime(), time.Duration(rng.Uint64())}
		data, err := want.AppendBinary([]byte("before"))
		if err != nil {
			t.Fatal(err)
		}
		got, err := ParseBlock(data[len("before"):])
		clear(data)
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("a block of %d points for %v came back changed: %v", want.Len(), want.Period, err)
		}
	}
}

func randomDescriptor(rng *rand.Rand) *Descriptor {
	text := func() string { return "a\xff\x00 é"[:rng.IntN(7)] }
	floats := func() []float64 { return []float64{anyFinite(rng), anyFinite(rng)}[rng.IntN(2):] }
	return &Descriptor{
		Name: text(), Description: text(), Unit: text(), View: text(),
		Columns: [][]string{nil, {text(), text()}}[rng.IntN(2)], Type: ValueType(rng.IntN(3)), Cumulative: rng.IntN(2) == 0,
		Buckets:     Buckets{Scheme(rng.IntN(5)), floats(), anyFinite(rng), anyFinite(rng)},
		Percentiles: [][]float64{nil, {}, floats()}[rng.IntN(3)],
	}
}
