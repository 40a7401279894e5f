package interop

import (
	"maps"
	"math"
	"slices"
	"strings"
)

// points maps Graphite names to their values at one time.
type points map[string]float64

func (p points) names() []string {
	return slices.Sorted(maps.Keys(p))
}

// find returns the first name that contains part, or "". It spares callers
// from knowing a namespace's prefix and suffix.
func (p points) find(part string) string {
	for _, name := range p.names() {
		if strings.Contains(name, part) {
			return name
		}
	}
	return ""
}

// near allows for sums that were added up in another order.
func near(got, want float64) bool {
	return math.Abs(got-want) <= 1e-9*math.Abs(want)
}
