package metric

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// MaxBuckets is the most finite buckets that a metric can be given.
const MaxBuckets = 1000

// Buckets divide the values of a distribution. Each includes its lower bound.
// The zero value is Automatic.
type Buckets struct {
	Scheme Scheme
	// Bounds are the rising upper bounds, for Layout. Only the last may be infinite.
	Bounds []float64
	// Start is the first bound of a Linear or Exponential scheme, and Step is
	// the width or the growth factor.
	Start, Step float64
}

// Scheme says how buckets were chosen.
type Scheme uint8

// The schemes.
const (
	Automatic Scheme = iota // none were, so those of a Summary stand
	Explicit
	Linear
	Exponential
	Unknown // a sender gave only count, sum, extremes and deviation
)

// ExplicitBuckets checks a list of bounds.
func ExplicitBuckets(bounds []float64) (Buckets, error) {
	if len(bounds) == 0 || len(bounds) > MaxBuckets+2 {
		return Buckets{}, fmt.Errorf("there are %d bounds; there must be from 1 to %d", len(bounds), MaxBuckets+2)
	}
	for i, bound := range bounds {
		switch {
		case math.IsNaN(bound) || math.IsInf(bound, -1):
			return Buckets{}, errors.New("a bound cannot be nan or -inf")
		case math.IsInf(bound, 1) && i < len(bounds)-1:
			return Buckets{}, errors.New("only the last bound can be inf")
		case i > 0 && bound <= bounds[i-1]:
			return Buckets{}, fmt.Errorf("bounds must increase, but %v follows %v", bound, bounds[i-1])
		}
	}
	return Buckets{Scheme: Explicit, Bounds: slices.Clone(bounds)}, nil
}

// LinearBuckets returns count buckets of one width from offset on, and one on
// either side of them.
func LinearBuckets(count int, width, offset float64) (Buckets, error) {
	if !(width > 0) {
		return Buckets{}, fmt.Errorf("the width must be above 0; got %v", width)
	}
	return regular(Buckets{Scheme: Linear, Start: offset, Step: width}, count, func(i float64) float64 { return offset + float64(i*width) })
}

// ExponentialBuckets returns count buckets that grow by a factor from scale on,
// and one on either side of them.
func ExponentialBuckets(count int, growth, scale float64) (Buckets, error) {
	if !(growth > 1 && scale > 0) {
		return Buckets{}, fmt.Errorf("the growth factor must be above 1 and the scale above 0; got %v and %v", growth, scale)
	}
	return regular(Buckets{Scheme: Exponential, Start: scale, Step: growth}, count, func(i float64) float64 { return scale * math.Pow(growth, i) })
}

func regular(b Buckets, count int, bound func(float64) float64) (Buckets, error) {
	if count < 1 || count > MaxBuckets {
		return Buckets{}, fmt.Errorf("the number of buckets must be between 1 and %d; got %d", MaxBuckets, count)
	}
	for i := range count + 1 {
		b.Bounds = append(b.Bounds, bound(float64(i)))
	}
	b.Bounds = append(b.Bounds, math.Inf(1))
	if _, err := ExplicitBuckets(b.Bounds); err != nil {
		return Buckets{}, errors.New("the bounds are too large or too close together for a float")
	}
	return b, nil
}
