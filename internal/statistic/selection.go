package statistic

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"weir/internal/borrow"
	"weir/internal/numeral"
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
	always, sampled []Statistic
	percentiles     []percentile
	bins            bool

	in    input
	share float64 // as in metric.Point
	bin   Statistic
	text  []byte // holds the names in bin
}

type percentile struct {
	percent    float64 // negative for the highest values
	statistics []Statistic
}

// Select chooses the named families, or all if there are none.
func Select(families []string, percentiles []float64) *Selection {
	chosen := func(family string) bool { return len(families) == 0 || slices.Contains(families, family) }
	pick := func(suffix string, scopes ...scope) (picked []Statistic) {
		for _, r := range table() {
			if chosen(r.family) && slices.Contains(scopes, r.scope) {
				picked = append(picked, r.statistic(suffix))
			}
		}
		return picked
	}
	s := &Selection{always: pick("", always), sampled: pick("", sampled), bins: chosen(histogram)}
	for _, p := range percentiles {
		end := lowest
		if p < 0 {
			end = highest
		}
		suffix := strings.NewReplacer(".", "_", "-", "top").Replace(strconv.FormatFloat(p, 'f', -1, 64))
		if picked := pick("_"+suffix, end, either); len(picked) > 0 {
			s.percentiles = append(s.percentiles, percentile{p, picked})
		}
	}
	return s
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
	s.in, s.share = input{Summary: summary, seconds: seconds}, float64(max(timer.Share, 1))
	s.visit(s.always, visit)
	if summary.Count == 0 {
		return
	}
	s.visit(s.sampled, visit)
	for _, p := range s.percentiles {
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
		for i, bound := range summary.Bounds {
			visit(s.binBelow(bound), float64(summary.Bins[i])/s.share)
		}
	}
}

func (s *Selection) visit(statistics []Statistic, visit func(*Statistic, float64)) {
	for i := range statistics {
		value := statistics[i].value(&s.in)
		if statistics[i].Quantity != Level {
			value /= s.share
		}
		visit(&statistics[i], value)
	}
}

// covered returns how many of count samples a percentile takes in. It rounds
// exactly as Etsy StatsD does, for which 29% of 50 is 14.
func covered(percent float64, count uint64) uint64 {
	if count == 1 {
		return 1
	}
	return min(count, uint64(math.Round(math.Abs(percent)/100*float64(count))))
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
