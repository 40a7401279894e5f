package totals

import "weir/internal/series/exponential"

// A histogram with too many buckets halves their number, which lowers its schema by one. It
// keeps each wider bucket as the cell of Weir's grid that is nearest to zero in it, so a stored
// sample is a valid summary whatever its schema. Only a reset raises the schema again, since
// Prometheus takes a rise for one: https://prometheus.io/docs/specs/native_histograms/#counter-reset-considerations
// So a higher max_buckets applies only to new totals. A cumulative series that outlasts a restart
// takes it then, and increase() counts that series once more.

const (
	// gridSchema is that of Weir's grid: it has 2^6 cells between two powers of two.
	gridSchema  = 6
	maxHalvings = gridSchema - exponential.MinScale
	// firstCell is the lowest index of a value above zero.
	firstCell = 1 << gridSchema
	// cellOfOne is metric.BucketIndex(1), where a bucket of every schema starts.
	cellOfOne = (1023 + 52) << gridSchema
)

// NativeIndex returns Prometheus's index, at a schema, for a positive index of Weir's grid. Its bucket 0 ends at 1.
func NativeIndex(index, schema int32) int32 { return (index-cellOfOne)>>(gridSchema-schema) + 1 }

// cellFor returns the cell that stands for the bucket with an index of the grid.
func (h *histogram) cellFor(index int32) int32 {
	switch {
	case h.halvings == 0 || index == 0:
		return index
	case index < 0:
		return -h.cellFor(-index)
	}
	return max(cellOfOne+(index-cellOfOne)>>h.halvings<<h.halvings, firstCell)
}

// lowerSchema merges cells, in place, until there are at most so many beside that of zero, or
// the schema is Prometheus's lowest. Zero is no limit.
func (h *histogram) lowerSchema(cells []cell, maxBuckets int) []cell {
	for maxBuckets > 0 && bucketsIn(cells) > maxBuckets && h.halvings < maxHalvings {
		h.halvings++
		merged := cells[:0]
		for _, c := range cells {
			merged = appendCell(merged, h.cellFor(c.index), c.count)
		}
		cells = merged
	}
	return cells
}

func bucketsIn(cells []cell) int {
	if hasCell(cells, 0) {
		return len(cells) - 1
	}
	return len(cells)
}
