package page

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"

	"weir/internal/series/statistic"
	"weir/metric"
)

// maxText bounds the runes of a text series' value.
const maxText = 200

// key is the identity of a series.
type key struct {
	id   string
	kind metric.Kind
}

func keyOf(p *metric.Point) key { return key{p.ID, p.Kind} }

func (k key) compare(other key) int {
	return cmp.Or(strings.Compare(k.id, other.id), cmp.Compare(k.kind, other.kind))
}

// reading is the figures of one point. Those that it lacks are NaN.
type reading struct {
	Time  int64  `json:"time"`
	Value number `json:"value"` // for a timer, its count
	Rate  number `json:"rate"`
	Text  string `json:"text,omitempty"` // also an integer, without rounding
	// Once marks a series that is flushed only with samples, such as a service check.
	Once bool `json:"once,omitempty"`
	*spread
}

// spread describes a timer's values.
type spread struct {
	Min    number `json:"min"`
	Mean   number `json:"mean"`
	Median number `json:"median"`
	P90    number `json:"p90"`
	P99    number `json:"p99"`
	Max    number `json:"max"`
}

// read takes a point whose summary is settled, and keeps no part of it.
func read(p *metric.Point, period metric.Period) reading {
	none := number(math.NaN())
	r := reading{Time: period.End.UnixMilli(), Value: number(p.Value), Rate: none, Once: p.Flags&metric.Once != 0}
	if p.Origin == metric.Relayed {
		r.Time = time.Unix(0, p.Time).UnixMilli()
	}
	switch {
	case p.Kind == metric.Timer:
		r.Value = number(p.Summary.Weight / float64(max(p.Share, 1)))
		r.spread = spreadOf(p.Summary)
	case p.Kind == metric.Text:
		r.Value, r.Text = none, cut(p.Text)
	case p.Descriptor != nil && p.Descriptor.Type == metric.Int64 && p.Kind != metric.Set && !math.IsInf(p.Value, 0):
		r.Text = strconv.FormatInt(p.Int, 10)
	}
	if p.HasRate {
		r.Rate = number(p.Rate)
	} else if p.Kind == metric.Counter {
		if rate, ok := statistic.Rate(p, period.Interval.Seconds()); ok {
			r.Rate = number(rate)
		}
	}
	return r
}

func cut(text string) string {
	n := 0
	for i := range text {
		n++
		if n > maxText {
			return text[:i] + "…"
		}
	}
	return strings.Clone(text)
}

func isEmptyTimer(p *metric.Point) bool { return p.Kind == metric.Timer && p.Summary.Count == 0 }

func spreadOf(s *metric.Summary) *spread {
	if s.Count == 0 {
		return nil
	}
	percentile := func(share float64) number {
		return number(s.Lowest(min(max(uint64(math.Round(share*float64(s.Count))), 1), s.Count)).Edge)
	}
	return &spread{number(s.Min), number(s.Mean()), number(s.Median()), percentile(0.9), percentile(0.99), number(s.Max)}
}

// headline is the one figure that stands for a flushed point in a list.
func (r reading) headline(kind metric.Kind) number {
	switch {
	case r.spread != nil:
		return r.Median
	case kind == metric.Timer:
		return number(math.NaN())
	case kind == metric.Counter:
		return r.Rate
	}
	return r.Value
}
