package numeral

import "math"

// LosesPrecision reports whether a total is too large to take a value to within 0.1%.
// Unless it starts over, one absurd value would hide all that follow.
func LosesPrecision(total, value float64) bool {
	return math.Abs(total+value-total-value) > math.Abs(value)/1000
}
