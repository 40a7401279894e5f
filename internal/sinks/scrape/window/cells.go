package window

import (
	"encoding/binary"
	"math"

	"weir/metric"
)

// A cell counts the values in one bucket of package metric, which is 1.1% wide.
type cell struct {
	index int32
	count uint64
}

// maxCellWidth is the most buckets that coarsen makes one of: sixteen powers of two.
const maxCellWidth = 1024

func cellOf(value float64) int32 { return metric.BucketIndex(value) }

// valueOf returns the middle of a cell.
func valueOf(index int32) float64 {
	low, high := metric.Bucket{Index: index}.Magnitudes()
	return math.Copysign(low+(min(high, math.MaxFloat64)-low)/2, float64(index))
}

// appendCell takes cells in rising order.
func appendCell(cells []cell, index int32, count uint64) []cell {
	if last := len(cells) - 1; last >= 0 && cells[last].index == index {
		cells[last].count += count
		return cells
	}
	return append(cells, cell{index, count})
}

func merge(dst, a, b []cell) []cell {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0].index == b[0].index:
			dst = append(dst, cell{a[0].index, a[0].count + b[0].count})
			a, b = a[1:], b[1:]
		case a[0].index < b[0].index:
			dst, a = append(dst, a[0]), a[1:]
		default:
			dst, b = append(dst, b[0]), b[1:]
		}
	}
	return append(append(dst, a...), b...)
}

// coarsen moves each cell to the middle of its group of neighbours, in place.
func coarsen(cells []cell, width int32) []cell {
	coarse, highest := cells[:0], cellOf(math.MaxFloat64)
	for _, c := range cells {
		middle := min(max(c.index, -c.index)/width*width+width/2, highest)
		sign := min(max(c.index, -1), 1)
		coarse = appendCell(coarse, sign*middle, c.count)
	}
	return coarse
}

// pack takes about a byte a cell. Each is a varint of four times its count, plus its step from the index before
// if that is 1, 2 or 3. Any other step follows as a signed varint.
func pack(dst []byte, cells []cell) []byte {
	var index int32
	for _, c := range cells {
		if step := c.index - index; 1 <= step && step <= 3 {
			dst = binary.AppendUvarint(dst, c.count<<2|uint64(step))
		} else {
			dst = binary.AppendVarint(binary.AppendUvarint(dst, c.count<<2), int64(step))
		}
		index = c.index
	}
	return dst
}

// unpack stops where the bytes are malformed.
func unpack(dst []cell, packed []byte) []cell {
	var index int32
	for len(packed) > 0 {
		head, size := binary.Uvarint(packed)
		step := int64(head & 3)
		if step == 0 && size > 0 {
			packed = packed[size:]
			step, size = binary.Varint(packed)
		}
		if size <= 0 {
			break
		}
		packed = packed[size:]
		index += int32(step)
		dst = append(dst, cell{index, head >> 2})
	}
	return dst
}
