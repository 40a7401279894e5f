// Package mapped has what a mapping file says about a series, beside its name, labels and help.
package mapped

import (
	"math"
	"slices"
	"time"
)

// Options hang from a series' descriptor. Many series share them, and nobody changes them.
type Options struct {
	// HasFinalName says that the name and the tag keys are valid in Prometheus, and that the values
	// are in the unit of that name. No sink adds a suffix or converts a value.
	HasFinalName bool
	// TTL is how long the series lasts without a sample. If it is 0, the agent's own expiry applies.
	TTL time.Duration

	// Observer is how a scrape shows a timer. The fields below it are for one observer each.
	Observer Observer

	// Quantiles are from 0 to 1, in rising order. They cover the last MaxAge, which moves on in AgeBuckets steps.
	Quantiles  []float64
	MaxAge     time.Duration
	AgeBuckets int

	// Buckets are finite, rising and inclusive upper bounds, in the unit of the Prometheus name.
	// With HasFinalName, the descriptor has the next larger float of each as its exclusive bound,
	// so a summary's bins are the exact counts of these buckets.
	Buckets []float64
	// NativeFactor is the most that a native bucket is wider than the one before. With 1 or less there are none.
	NativeFactor     float64
	NativeMaxBuckets int
}

// An Observer is a type of Prometheus metric that a timer can be.
type Observer uint8

// The observers.
const (
	SinksChoice Observer = iota
	Summary
	Histogram
)

// Default returns statsd_exporter's options for a series that no file says anything about.
func Default() Options {
	return Options{
		Observer:  Summary,
		Quantiles: []float64{0.5, 0.9, 0.99}, MaxAge: 10 * time.Minute, AgeBuckets: 5,
		Buckets:      []float64{0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10},
		NativeFactor: 1.1, NativeMaxBuckets: 256,
	}
}

// BinsAreExact reports whether bins with exclusive upper bounds, which may end in +Inf, count just what inclusive buckets would.
func BinsAreExact(bounds, buckets []float64) bool {
	if len(bounds) == len(buckets)+1 && math.IsInf(bounds[len(buckets)], 1) {
		bounds = bounds[:len(buckets)]
	}
	return slices.EqualFunc(bounds, buckets, func(exclusive, inclusive float64) bool { return exclusive == math.Nextafter(inclusive, math.Inf(1)) })
}
