package totals

import (
	"time"

	"weir/internal/text/numeral"
	"weir/metric"
)

func (t *Totals) counter(u *update, interval time.Duration) {
	value, isCumulative := u.scale.Of(u.Value), u.isCumulative
	isFinite := numeral.IsFinite(value)
	// A cumulative counter can be too large for a float to show its growth, which its rate still has.
	growth := u.scale.Of(u.Rate * interval.Seconds())
	if isCumulative && isFinite && u.HasRate && growth > 0 && numeral.LosesPrecision(value, growth) {
		u.lastCumulative, value, isCumulative = value, growth, false
	}
	if u.startsFromZero && isCumulative {
		u.lastCumulative = 0
	}
	// Without a zero before it, increase() would miss the first value.
	startsOver := u.startsFromZero || !isCumulative && (u.isNew || isFinite && value > 0 && numeral.LosesPrecision(u.total, value))
	if startsOver && !u.isJoining {
		u.total = 0
		t.emit(u.series, u.zeroAt, metric.Point{ID: u.id})
	}
	switch {
	case !isFinite:
		t.stats.Overflowed++
		if isCumulative {
			return
		}
	case isCumulative:
		t.addCumulative(u.series, value)
	case value < 0:
		t.stats.LeftOut.Negative++
	default:
		u.total += value
	}
	t.sample(u, metric.Point{ID: u.id, Value: u.total})
}

// addCumulative adds what a cumulative counter has gained. It can fall without starting
// over: by a negative value, or as a roll-up whose members change. The total then stays, and
// goes on with the growth. A restart with saved state puts it back to the counter's own value,
// which increase() counts once more.
func (t *Totals) addCumulative(s *series, value float64) {
	switch {
	case value < s.lastCumulative:
		t.stats.LeftOut.Negative++
	case s.total == s.lastCumulative:
		s.total = value // without the rounding of a difference
	default:
		s.total = finite(s.total + (value - s.lastCumulative))
	}
	s.lastCumulative = value
}
