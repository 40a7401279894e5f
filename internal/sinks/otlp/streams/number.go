package streams

import (
	"math"
	"time"

	"weir/internal/series/statistic"
	"weir/internal/text/numeral"
	"weir/metric"
)

// A number is exact as an integer too, if its stream is of integers.
type number struct {
	float   float64
	integer int64
}

func isInteger(p *metric.Point) bool {
	d := p.Descriptor
	return d != nil && (d.Type == metric.Int64 || d.Type == metric.Bool) && (p.Kind == metric.Counter || p.Kind == metric.Gauge)
}

func (u *update) number() number {
	if u.isInteger && u.Descriptor.Type == metric.Bool {
		return number{u.Value, int64(u.Value)}
	}
	return number{u.Value, u.Int}
}

func (t *Table) addGauge(u *update) {
	if !numeral.IsFinite(u.Value) {
		t.stats.Overflowed++
		return
	}
	u.total = u.number()
	t.emit(u, u.at, 0, nil)
}

// updatesGauge reports whether a point is a later value in the second of its gauge's last point.
// Most senders' times are whole seconds, and a gauge's last value is the one that counts.
func (u *update) updatesGauge() bool {
	const second = int64(time.Second)
	return u.class == gaugeClass && u.Time%second == 0 && u.last+tick < u.Time+second && u.number() != u.total
}

func (t *Table) addSum(u *update) {
	if !numeral.IsFinite(u.Value) {
		t.stats.Overflowed++
		return
	}
	gain, isRunning := u.number(), !addsUp(u.Point)
	if isRunning {
		gain = t.gainOfSum(u)
	} else {
		u.extra = nil
	}
	if !t.options.MayFall && (gain.float < 0 || gain.integer < 0) {
		t.stats.LeftOut.Negative++
		gain = number{}
	}
	isTooLarge := !numeral.IsFinite(u.total.float+gain.float) || overflows(u.total.integer, gain.integer) ||
		!isRunning && !u.isInteger && numeral.LosesPrecision(u.total.float, gain.float)
	if u.start == 0 || isTooLarge || t.options.IsDelta {
		t.begin(u)
	}
	if isRunning && u.Value-u.total.float == gain.float {
		u.total.float = u.Value // without the rounding of a difference
	} else {
		u.total.float += gain.float
	}
	u.total.integer += gain.integer
	t.emit(u, u.at, 0, nil)
}

func overflows(total, gain int64) bool { return (total+gain < total) != (gain < 0) }

// gainOfSum returns what a running total has gained: a cumulative counter, or the reading of a Metrics 2.0 one.
func (t *Table) gainOfSum(u *update) number {
	value, isReading := u.number(), !statistic.IsCumulative(u.Point)
	previous, isWhole := t.follow(u)
	u.extra.previous.value = value
	switch {
	case isWhole:
		return value
	case previous == nil && u.HasRate && !isReading:
		gain := gainFromRate(u)
		if u.isInteger {
			return number{gain, int64(math.Round(gain))}
		}
		return number{float: gain}
	case previous == nil:
		return number{}
	}
	gain := number{value.float - previous.value.float, value.integer - previous.value.integer}
	if isReading && (gain.float < 0 || gain.integer < 0) { // its sender has restarted
		u.start = 0
		return value
	}
	return gain
}
