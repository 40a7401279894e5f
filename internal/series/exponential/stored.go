package exponential

import "weir/internal/disk/wire"

// Save writes the histogram as docs/formats.md describes it.
func (h *Histogram) Save(w *wire.Writer) {
	w.Int(int64(h.Scale))
	w.Uint(h.Zero)
	for _, side := range [...][]Bucket{h.Negative, h.Positive} {
		w.Uint(uint64(len(side)))
		for _, b := range side {
			w.Int(int64(b.Index))
			w.Uint(b.Count)
		}
	}
}

// Load reads what Save wrote, and returns the number of values.
func (h *Histogram) Load(r *wire.Reader) (count uint64) {
	h.Scale, h.Zero = int32(r.Int()), r.Uint()
	r.Require(MinScale <= h.Scale && h.Scale <= MaxScale)
	count = h.Zero
	for _, side := range [...]*[]Bucket{&h.Negative, &h.Positive} {
		buckets := make([]Bucket, r.Count(2))
		for i := range buckets {
			buckets[i] = Bucket{int32(r.Int()), r.Uint()}
			r.Require(i == 0 || buckets[i].Index > buckets[i-1].Index)
			count += buckets[i].Count
		}
		*side = buckets
	}
	return count
}
