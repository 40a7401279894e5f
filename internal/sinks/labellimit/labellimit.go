// Package labellimit holds a sink's series to a store's limits on labels, so that what
// the store would refuse, or drop in silence, is left out and counted instead.
//
// Labels are counted as the store has them: __name__, the sink's own labels and, for
// OTLP, the resource's attributes and the scope, which VictoriaMetrics copies to each series.
// See validateLabels in Mimir's pkg/distributor, and lib/timeserieslimits in VictoriaMetrics.
package labellimit

import (
	"log/slog"
	"strings"
)

const (
	// maxNameLength is the longest name of a label in VictoriaMetrics. Mimir's is 1,024 bytes.
	maxNameLength = 256
	// maxExample is the bytes of a series that are shown.
	maxExample = 512
)

// Limits are the keys max_labels and max_label_length. Zero is no limit.
type Limits struct{ MaxLabels, MaxLength int }

// IsSet reports whether there is any limit.
func (l Limits) IsSet() bool { return l != Limits{} }

// A Size measures the labels of one series. The labels that all series share can be
// added once, to a Size that is then copied.
type Size struct{ labels, longestName, longestValue int }

// Add takes a label other than the series' name.
func (s *Size) Add(name, value string) {
	s.labels++
	s.longestName, s.longestValue = max(s.longestName, len(name)), max(s.longestValue, len(value))
}

// AddName takes the series' name, which is the value of __name__. A histogram's buckets have a
// longer name and one more label: le, or the vmrange that VictoriaMetrics gives exponential ones.
func (s *Size) AddName(name string, isHistogram bool) {
	length := len(name)
	if isHistogram {
		s.labels++
		length += len("_bucket")
	}
	s.labels++
	s.longestValue = max(s.longestValue, length)
}

// Labels returns how many there are.
func (s *Size) Labels() int { return s.labels }

// Fits reports whether a series is within the limits.
func (l Limits) Fits(s Size) bool { return !l.hasTooMany(s) && !l.hasTooLong(s) }

func (l Limits) hasTooMany(s Size) bool { return l.MaxLabels > 0 && s.labels > l.MaxLabels }

func (l Limits) hasTooLong(s Size) bool {
	return l.MaxLength > 0 && (s.longestValue > l.MaxLength || s.longestName > min(l.MaxLength, maxNameLength))
}

// Counts are the points that were left out, by reason.
type Counts struct {
	TooManyLabels uint64 `json:"too_many_labels"`
	LabelTooLong  uint64 `json:"label_too_long"`
}

// A Checker applies Limits, and counts and logs what it leaves out. It is for one goroutine.
// The zero value allows everything, and Limits may be changed at any time.
type Checker struct {
	Limits
	tooMany, tooLong tally
	example          string
}

type tally struct {
	points, logged uint64
	example        string // the first since the last report
	size           Size   // of the example
}

// Allows reports whether a point's series fits, and counts the point if not. It calls
// describe, for the series as an operator would know it, at most twice between reports.
func (c *Checker) Allows(s Size, describe func() string) bool {
	if c.Fits(s) {
		return true
	}
	t := &c.tooLong
	if c.hasTooMany(s) {
		t = &c.tooMany
	}
	if t.points == t.logged {
		t.example, t.size = shorten(describe()), s
		c.example = t.example
	}
	t.points++
	return false
}

func shorten(series string) string {
	if len(series) > maxExample {
		return strings.ToValidUTF8(series[:maxExample], "") + "…"
	}
	return strings.Clone(series)
}

// Report logs what has been left out since the last report, and is called once a flush.
// It returns the running counts, and a series that was left out lately.
func (c *Checker) Report(log *slog.Logger) (counts Counts, example string) {
	if t := c.tooMany; t.points > t.logged {
		log.Warn("series are left out, since they have more labels than the store takes", "points", t.points-t.logged,
			"setting", "sink.max_labels", "labels", t.size.labels, "example", t.example)
	}
	if t := c.tooLong; t.points > t.logged {
		log.Warn("series are left out, since they have a longer name or label than the store takes", "points", t.points-t.logged,
			"setting", "sink.max_label_length", "longest_key", t.size.longestName, "longest_value", t.size.longestValue, "example", t.example)
	}
	c.tooMany.logged, c.tooLong.logged = c.tooMany.points, c.tooLong.points
	return Counts{TooManyLabels: c.tooMany.points, LabelTooLong: c.tooLong.points}, c.example
}

// Explain says why a preview has no series, or returns "" if these limits are not the cause.
func (c Counts) Explain() string {
	switch {
	case c.TooManyLabels > 0:
		return "(left out: it has more labels than max_labels)"
	case c.LabelTooLong > 0:
		return "(left out: its name or a label is too long for max_label_length)"
	}
	return ""
}
