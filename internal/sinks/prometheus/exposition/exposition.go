// Package exposition writes the page that Prometheus scrapes, in each of its formats.
//
// The formats: https://prometheus.io/docs/instrumenting/exposition_formats/
package exposition

import "weir/tags"

// A Writer takes a page: a family, its metrics, the next family, and so on. It keeps
// nothing that it is given, and allocates nothing for a metric.
//
// Only Flush waits for the scraper, so the other methods may be called under a lock:
//
//	lock; write metrics until IsFull; unlock; Flush; repeat
type Writer interface {
	// Format tells a caller what it need not work out: only Protobuf has native histograms
	// and creation times, and Text has no exemplars.
	Format() Format
	// Family begins a family, and reports whether its metrics are wanted. One without metrics is not shown.
	// No name may come twice, or be that of a line of a histogram or summary. Families should come in order
	// of name, by which OpenMetrics finds the names that clash only there, such as x and x_total.
	Family(f *Family) bool
	// Metric adds a series to the latest family. No set of labels may come twice.
	Metric(m *Metric)
	// IsFull reports whether it is time to call Flush.
	IsFull() bool
	// Flush sends what has been written. After an error the page should be given up.
	Flush() error
}

// A Type is that of a family. The numbers are protobuf's.
type Type uint8

// The types.
const (
	Counter Type = iota
	Gauge
	Summary
	Untyped
	Histogram
	GaugeHistogram
)

// A Family is the series that share a name.
type Family struct {
	// Name has only letters, digits and "_". A counter's has its _total, if any.
	Name string
	Help string
	// Unit is a word such as "seconds". It is shown only if the name ends with it.
	Unit string
	Type Type
}

// A Metric is one series. Each type reads only its own fields.
type Metric struct {
	// Labels are a tag list, as tags.Split gives it from an ID of package naming: ";code=200;path=/".
	// Keys are valid label names. Values are any text, as escape.AppendMinimal writes it.
	Labels string
	// Value is that of a counter, a gauge or an untyped series.
	Value float64
	// Created, unless 0, is when a counter, summary or histogram began from zero, in Unix nanoseconds.
	Created int64

	// Count and Sum are those of a summary or a histogram.
	Count uint64
	Sum   float64
	// Quantiles are a summary's, in rising order.
	Quantiles []Quantile
	// Bounds are a histogram's finite, rising and inclusive upper bounds. Bins[i] counts the values above
	// Bounds[i-1], up to Bounds[i]: the writer adds them up. The rest of Count is in the bucket +Inf.
	Bounds []float64
	Bins   []uint64
	// Native, unless nil, is the same histogram in exponential buckets.
	Native *Native

	// Exemplars are a counter's or a histogram's, in any order. Each bucket shows its latest.
	Exemplars []Exemplar
}

// A Quantile is the value at a rank from 0 to 1. The value is NaN if there are no recent observations.
type Quantile struct{ Rank, Value float64 }

// Native is the native part of a histogram. Its counts add up to the metric's Count.
type Native struct {
	// Schema is from -4 to 8: there are 2^Schema buckets between two powers of two.
	Schema        int32
	ZeroThreshold float64
	ZeroCount     uint64
	// Negative and Positive are each in rising order of index, and so from zero outwards.
	Negative, Positive []NativeBucket
}

// A NativeBucket counts the magnitudes above base^(Index-1), up to and including base^Index.
type NativeBucket struct {
	Index int32
	Count uint64
}

// An Exemplar is one observation with the labels of its trace.
type Exemplar struct {
	// Labels are as naming.ExemplarLabels gives them. An exemplar with none, or with too much text, is left out.
	Labels []tags.Tag
	Value  float64
	Time   int64 // in Unix nanoseconds, or 0
}
