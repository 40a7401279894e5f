package document

import (
	"math"

	"weir/internal/numeral"
)

// readMoments completes a histogram that has its count, deviation and buckets.
// The mean comes from the node source.
func (h *Histogram) readMoments(source *node, mean float64, minimum, maximum *node) {
	low, high := minimum.float(), maximum.float()
	if h.Count == 0 || source.r.err != nil {
		return
	}
	h.Min, h.Max = low, high
	// A sender that prints unpopulated fields writes two zeros for none.
	hasMin, hasMax := minimum.given(), maximum.given()
	if low == 0 && high == 0 {
		hasMin, hasMax = false, false
	}
	if hasMin && hasMax && low > high {
		minimum.fail("is above the maximum")
	}
	slack := 1e-6 * max(math.Abs(low), math.Abs(high)) // a running mean drifts
	if hasMin && mean < low-slack || hasMax && mean > high+slack {
		if mean != 0 {
			source.fail("the mean, %v, is not between the minimum and the maximum", mean)
		}
		mean = h.guessMean(hasMin, hasMax) // it is optional too
	}
	h.guessExtremes(mean, hasMin, hasMax)
	h.Sum = mean * float64(h.Count)
	h.SumSquares = h.Deviation + mean*h.Sum
	if !numeral.IsFinite(h.Sum) {
		source.fail("times the count is too large for a double")
	}
}

// guessMean takes each value to lie in the middle of its bucket.
func (h *Histogram) guessMean(hasMin, hasMax bool) (mean float64) {
	for b := range h.filled {
		if hasMin {
			b.low, b.high = max(b.low, h.Min), max(b.high, h.Min)
		}
		if hasMax {
			b.low, b.high = min(b.low, h.Max), min(b.high, h.Max)
		}
		middle := b.low/2 + b.high/2
		if !numeral.IsFinite(b.low) {
			middle = b.high
		} else if !numeral.IsFinite(b.high) {
			middle = b.low
		}
		mean += middle * (float64(b.count) / float64(h.Count))
	}
	return mean
}

// guessExtremes replaces an absent extreme, unless it can be the 0 that
// protojson leaves out.
func (h *Histogram) guessExtremes(mean float64, hasMin, hasMax bool) {
	var first, last span
	for b := range h.filled {
		if last = b; first.count == 0 {
			first = b
		}
	}
	neither := !hasMin && !hasMax && (mean != 0 || h.Deviation > 0 || first.high <= 0 || last.low > 0)
	h.guessedMin = neither || !hasMin && (mean < 0 || h.Max < 0 || first.low > 0 || first.high <= 0)
	h.guessedMax = neither || !hasMax && (mean > 0 || h.Min > 0 || last.low > 0 || last.high < 0)
	low, high := first.low, below(last.high)
	if !numeral.IsFinite(first.low) {
		low = min(mean-h.Std(), below(first.high))
	}
	if !numeral.IsFinite(last.high) {
		high = max(mean+h.Std(), last.low)
	}
	if h.Count == 1 {
		low, high = mean, mean
	}
	if h.guessedMin {
		h.Min = min(low, mean)
	}
	if h.guessedMax {
		h.Max = max(high, mean, h.Min)
	}
	h.Min = min(h.Min, h.Max)
	if h.Count == 1 {
		h.guessedMin, h.guessedMax = false, false
	}
}

func below(v float64) float64 { return math.Nextafter(v, math.Inf(-1)) }
