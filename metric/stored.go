package metric

import (
	"fmt"
	"time"

	"weir/internal/disk/wire"
)

// These are the versions of the format in docs/formats.md. Its points are as
// packPoint writes them, so a change there needs a new version.
const (
	storedVersion = 1
	mappedVersion = 2 // each descriptor ends with its mapping
)

// maxListed bounds a stored descriptor's columns and percentiles, since an
// encoder goes through them for every point.
const maxListed = 1024

// AppendBinary appends the block in a form that ParseBlock reads, in this release
// and in later ones. It fails only for a descriptor with more than 1,024 columns
// or percentiles.
func (b *Block) AppendBinary(dst []byte) ([]byte, error) {
	w := wire.Writer(dst)
	version := versionFor(b.descriptors)
	w.Uint(version)
	for _, t := range [...]time.Time{b.Start, b.End, b.Stamp} {
		w.Time(t)
	}
	w.Int(int64(b.Interval))
	w.Uint(uint64(len(b.descriptors)))
	for _, d := range b.descriptors {
		if max(len(d.Columns), len(d.Percentiles)) > maxListed {
			return dst, fmt.Errorf("cannot store a block: a descriptor has %d columns and %d percentiles; the limit for each is %d",
				len(d.Columns), len(d.Percentiles), maxListed)
		}
		writeDescriptor(&w, d)
		if version == mappedVersion {
			writeMapping(&w, d.Mapping)
		}
	}
	w.Uint(uint64(b.count))
	return b.appendPoints(w), nil
}

// ParseBlock reads what AppendBinary wrote. It keeps no part of data, and refuses
// whatever an encoder or Distribution.Merge could not safely be given.
func ParseBlock(data []byte) (*Block, error) {
	r := wire.NewReader(data)
	version := r.Uint()
	if r.Err() == nil && version != storedVersion && version != mappedVersion {
		return nil, fmt.Errorf("cannot read a block of version %d; this release reads versions %d and %d", version, storedVersion, mappedVersion)
	}
	b := &Block{Period: Period{readTime(r), readTime(r), readTime(r), time.Duration(r.Int())}}
	for range r.Count(leastDescriptor) {
		d := readDescriptor(r)
		if version == mappedVersion {
			d.Mapping = readMapping(r)
		}
		b.descriptors = append(b.descriptors, d)
	}
	if err := r.Err(); err != nil {
		return nil, fmt.Errorf("cannot read a block's period and descriptors: %w", err)
	}
	b.count = r.Count(leastPoint)
	// Points are packed anew, so the unpacker still reads only what packPoint wrote.
	packed, summary := make([]byte, 0, len(data)), new(Summary)
	for i := range b.count {
		p, descriptor := readPoint(r, summary, b.descriptors)
		if err := r.Err(); err != nil {
			return nil, fmt.Errorf("cannot read point %d of a block's %d: %w", i+1, b.count, err)
		}
		packed = packPoint(packed, &p, descriptor)
	}
	if err := r.End(); err != nil {
		return nil, fmt.Errorf("cannot read a block whose length does not fit its points: %w", err)
	}
	b.data, b.length = string(packed), len(packed)
	return b, nil
}

// readTime gives a time as the clock gave it, so that a block equals the one stored.
func readTime(r *wire.Reader) time.Time {
	if t := r.Time(); !t.IsZero() {
		return t.Local()
	}
	return time.Time{}
}

// leastDescriptor is the size of an empty descriptor.
const leastDescriptor = 26

func writeDescriptor(w *wire.Writer, d *Descriptor) {
	for _, text := range [...]string{d.Name, d.Description, d.Unit, d.View} {
		w.Text(text)
	}
	w.Uint(uint64(len(d.Columns)))
	for _, key := range d.Columns {
		w.Text(key)
	}
	w.Uint(uint64(d.Type))
	w.Bool(d.Cumulative)
	w.Uint(uint64(d.Buckets.Scheme))
	writeFloats(w, d.Buckets.Bounds)
	w.Float(d.Buckets.Start)
	w.Float(d.Buckets.Step)
	w.Bool(d.Percentiles != nil)
	if d.Percentiles != nil {
		writeFloats(w, d.Percentiles)
	}
}

func readDescriptor(r *wire.Reader) *Descriptor {
	d := &Descriptor{Name: r.Text(), Description: r.Text(), Unit: r.Text(), View: r.Text()}
	columns := r.Count(1)
	r.Require(columns <= maxListed)
	for range min(columns, maxListed) {
		d.Columns = append(d.Columns, r.Text())
	}
	d.Type, d.Cumulative = readUpTo(r, GaugeDistribution), r.Bool()
	d.Buckets = Buckets{readUpTo(r, Unknown), readFloats(r, nil), r.Float(), r.Float()}
	if r.Bool() {
		d.Percentiles = readFloats(r, []float64{})
		r.Require(len(d.Percentiles) <= maxListed)
	}
	return d
}

func writeFloats(w *wire.Writer, values []float64) {
	w.Uint(uint64(len(values)))
	*w = packFloats(*w, values...)
}

func readFloats(r *wire.Reader, dst []float64) []float64 {
	for range r.Count(8) {
		dst = append(dst, r.Float())
	}
	return dst
}

func readUpTo[T ~uint8 | ~uint32](r *wire.Reader, most T) T {
	n := r.Uint()
	r.Require(n <= uint64(most))
	return T(n)
}
