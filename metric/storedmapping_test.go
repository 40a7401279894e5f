package metric

import (
	"math"
	"reflect"
	"testing"
	"time"

	"weir/internal/memory/borrow"
	"weir/internal/series/mapped"
)

func TestMappedPointsSurviveBorrowingAndStoring(t *testing.T) {
	options := mapped.Default()
	options.HasFinalName, options.TTL = true, time.Minute
	plain, bounds := &Descriptor{Description: "help", Mapping: &options}, []float64{1, 2}
	histogram := &Descriptor{Mapping: &options, Buckets: Buckets{Scheme: Explicit, Bounds: bounds}}
	region := []byte("name")
	points := []Point{
		{Descriptor: plain, Value: 3},
		{Descriptor: plain, Kind: Gauge, Value: math.Inf(-1), Start: 1, Time: 2},
		{Descriptor: &Descriptor{Type: Int64}, Value: 3, Int: 3},
		{Descriptor: plain, Kind: Timer, Summary: &Summary{Weight: 1, Samples: []float64{0.25}}},
		{Descriptor: histogram, Kind: Timer, Summary: &Summary{Weight: 1, Samples: []float64{1.5}, Bounds: bounds}},
		{Descriptor: histogram, Kind: Timer, Summary: &Summary{Weight: 1, Samples: []float64{1.5}, Bounds: bounds[:1]}},
	}
	var borrowing, copying Snapshot
	borrowing.Borrow([][]byte{region})
	for i := range points {
		points[i].ID = borrow.String(region)
		borrowing.Add(&points[i])
		copying.Add(&points[i])
	}
	block, copied := borrowing.Blocks(Period{})[0], copying.Blocks(Period{})[0]
	stored, _ := block.AppendBinary(nil)
	parsed, err := ParseBlock(stored)
	if err != nil || !reflect.DeepEqual(parsed, copied) || block.Size() != copied.Size() {
		t.Errorf("%v; %d bytes, want %d\n got %+v\nwant %+v", err, block.Size(), copied.Size(), parsed, copied)
	}
	for _, quantiles := range [][]float64{{math.NaN()}, {0.9, 0.5}, {2}} {
		options.Quantiles = quantiles
		stored, _ = block.AppendBinary(nil)
		_, err = ParseBlock(stored)
		if err == nil {
			t.Errorf("the quantiles %v were read", quantiles)
		}
	}
}
