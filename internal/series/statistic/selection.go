package statistic

import (
	"math"
	"slices"

	"weir/internal/memory/borrow"
	"weir/internal/text/numeral"
	"weir/metric"
)

// Statistic describes one figure of a timer.
type Statistic struct {
	Name     string // as Etsy StatsD has it, such as "upper_90"
	Stat     string // the stat tag of Metrics 2.0, such as "max_90"; empty if there is none
	BinMax   string // a bin's upper bound
	Quantity Quantity

	value func(*input) float64
}

// Selection works out the chosen statistics, for one goroutine.
type Selection struct {
	families        []string
	always, sampled []Statistic
	unranked        []Statistic // sampled, without those that need ranks
	percents        []float64
	percentiles     []percentile
	cached          map[*metric.Descriptor][]percentile
	bins            bool

	in             input
	hasRate        bool
	share          float64 // as in metric.Point
	eventsPerValue float64 // 1 unless the timer is weighted
	bin            Statistic
	text           []byte // holds the names in bin
}

// Select chooses the named families, or all if there are none.
func Select(families []string, percentiles []float64) *Selection {
	s := &Selection{families: families, percents: percentiles, cached: map[*metric.Descriptor][]percentile{}}
	s.always = s.pick("", always)
	s.sampled = s.pick("", sampled, ranked)
	s.unranked = s.pick("", sampled)
	s.percentiles = s.pickPercentiles(percentiles)
	s.bins = s.chosen(histogram)
	return s
}

func (s *Selection) chosen(family string) bool {
	return len(s.families) == 0 || slices.Contains(s.families, family)
}

func (s *Selection) pick(suffix string, scopes ...scope) (picked []Statistic) {
	for _, r := range table() {
		if s.chosen(r.family) && slices.Contains(scopes, r.scope) {
			picked = append(picked, r.statistic(suffix))
		}
	}
	return picked
}

func (r row) statistic(suffix string) Statistic {
	s := Statistic{Name: r.name + suffix, Quantity: r.quantity, value: r.value}
	if r.stat != "" {
		s.Stat = r.stat + suffix
	}
	return s
}

// Each calls visit with every statistic of a timer, for an
// interval of so many seconds. A statistic is valid only during the call.
func (s *Selection) Each(timer *metric.Point, seconds float64, visit func(*Statistic, float64)) {
	summary := timer.Summary
	s.in = input{Summary: summary}
	s.share = float64(max(timer.Share, 1))
	s.in.rate, s.hasRate = Rate(timer, seconds)
	s.eventsPerValue = 1
	s.visit(s.always, visit)
	if summary.Count == 0 {
		return
	}
	if IsWeighted(timer.Descriptor) {
		s.eventsPerValue = summary.Weight / float64(summary.Count)
	}
	if d := timer.Descriptor; d != nil && d.Buckets.Scheme == metric.Unknown {
		s.visit(s.unranked, visit)
		return
	}
	s.visit(s.sampled, visit)
	for _, p := range s.percentilesOf(timer.Descriptor) {
		n := covered(p.percent, summary.Count)
		switch {
		case n == 0:
			continue
		case p.percent > 0:
			s.in.tail = summary.Lowest(n)
		default:
			s.in.tail = summary.Highest(n)
		}
		s.in.n = float64(n)
		s.visit(p.statistics, visit)
	}
	if s.bins {
		s.visitBins(timer, visit)
	}
}

func (s *Selection) visitBins(timer *metric.Point, visit func(*Statistic, float64)) {
	bounds, rest := timer.Summary.Bounds, timer.Summary.Count
	inclusive, isMapped := inclusiveBounds(timer)
	if isMapped {
		bounds = inclusive
	}
	for i, bound := range bounds {
		visit(s.binBelow(bound), s.total(float64(timer.Summary.Bins[i])))
		rest -= timer.Summary.Bins[i]
	}
	if isMapped { // a mapping's last bucket goes without saying
		visit(s.binBelow(math.Inf(1)), s.total(float64(rest)))
	}
}

// total corrects a count or a sum of a summary's values.
func (s *Selection) total(value float64) float64 { return value * s.eventsPerValue / s.share }

func (s *Selection) visit(statistics []Statistic, visit func(*Statistic, float64)) {
	for i := range statistics {
		value := statistics[i].value(&s.in)
		switch statistics[i].Quantity {
		case Total, Events:
			value = s.total(value)
		case EventRate:
			if !s.hasRate {
				continue
			}
		}
		visit(&statistics[i], value)
	}
}

func (s *Selection) binBelow(bound float64) *Statistic {
	text := s.text[:0]
	if math.IsInf(bound, 0) {
		text = append(text, "inf"...)
	} else {
		text = numeral.Append(text, bound)
	}
	n := len(text)
	text = append(text, histogram+".bin_"...)
	for _, b := range text[:n] {
		if b == '.' {
			b = '_'
		}
		text = append(text, b)
	}
	s.text = text
	s.bin = Statistic{Name: borrow.String(text[n:]), Stat: "count", BinMax: borrow.String(text[:n]), Quantity: Events}
	return &s.bin
}
