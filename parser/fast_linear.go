package parser

import (
	"math"

	"weir/internal/resolve"
	"weir/metric"
)

// With rules, mapping files or statsd_exporter's grammar, most lines are counted and many have their
// values converted. These steps of a run do both, and take signed and packed values too.

// A linearForm is a shared form whose one series takes value / divisor * multiplier.
type linearForm struct {
	divisor, multiplier, weight float64
	op                          metric.Op
	flags                       metric.Flags
	isLinear                    bool // false for any other form
	isGauge, isTimer            bool

	// Since countLinear.
	lines  uint64
	packed uint64 // values after the first of a line
}

func newLinearForm(f *form) linearForm {
	if len(f.targets) != 1 || f.typ == resolve.Set {
		return linearForm{}
	}
	t := &f.targets[0]
	divisor, multiplier, isLinear := t.Transform.Linear(f.weight)
	isLinear = isLinear && takesValueOfNow(f.typ, t) && (divisor == 1 || f.rate == 1) // or it is divided twice
	divisor *= f.rate
	// No plain number may overflow, or become a negative increment.
	isLinear = isLinear && f.weight < harmless && divisor > 1/harmless && math.Abs(multiplier) < harmless && (multiplier >= 0 || f.typ != resolve.Counter)
	return linearForm{
		divisor: divisor, multiplier: multiplier, weight: f.weight, op: t.Op, flags: t.Flags,
		isLinear: isLinear, isGauge: f.typ == resolve.Gauge, isTimer: f.typ == resolve.Millis || f.typ == resolve.Histogram,
	}
}

// addMapped is addPlain for a parser that maps.
func (p *Parser) addMapped(text string, lines []cuts) {
	i := p.addLinear(text, 0, len(lines))
	p.lookUpOthers(text, lines, i)
	if p.isExporter {
		p.ignoreTimes(i, len(lines))
	}
	for i = p.addLinear(text, i, len(lines)); i < len(lines); i = p.addLinear(text, i+1, len(lines)) {
		var isRead bool
		if p.isExporter {
			isRead = p.readCachedEvent(text, i)
		} else {
			isRead = p.readCached(text, i)
		}
		if !isRead {
			p.line(text[lines[i].start:lines[i].end])
		}
	}
}

// ignoreTimes lets lines that were found with their time masked go as any other.
func (p *Parser) ignoreTimes(i, lines int) {
	for r := &p.run; i < lines; i++ {
		if r.found[i].Kind == notCached {
			r.found[i] = r.masked[i].found
		}
	}
}

// addLinear makes the samples of lines that have a linear form and ordinary numbers. It
// starts at line i, and returns the first that is of another kind.
func (p *Parser) addLinear(text string, i, lines int) int {
	r, forms := &p.run, p.cache.linear
	for ; i < lines; i++ {
		line := uint(i) % runLength
		found := r.found[line]
		f := &forms[found.Kind]
		if !f.isLinear {
			break
		}
		if r.decimals.lengths[line] > 0 {
			f.set(p.nextSample(), r.decimals.values[line], metric.Alias(found.Ref), true)
		} else if !p.addSignedOrPacked(f, metric.Alias(found.Ref), text, &r.lines[line]) {
			break
		}
		if f.lines == 0 {
			r.uncounted = append(r.uncounted, found.Kind)
		}
		f.lines++
	}
	return i
}

func (f *linearForm) set(s *metric.Sample, value float64, alias metric.Alias, lead bool) {
	s.Value, s.Weight, s.Whole, s.Time = value/f.divisor*f.multiplier, f.weight, 0, 0
	s.Source, s.Alias, s.Op, s.Flags, s.Lead = 0, alias, f.op, f.flags, lead
}

// addSignedOrPacked takes a gauge's change or a timer's packed values. It adds
// nothing, and reports false, for other values, or if a run could not hold as many.
func (p *Parser) addSignedOrPacked(f *linearForm, alias metric.Alias, text string, c *cuts) bool {
	if f.isGauge {
		values := text[c.values:c.suffix]
		value, n := leadingNumber(values)
		if n == 0 || n < len(values) || math.Abs(value) > maxExact {
			return false
		}
		s := p.nextSample()
		f.set(s, value, alias, true)
		if values[0] < '0' && f.op == metric.Replace && !p.options.AbsoluteGauges {
			s.Op = metric.Add
		}
		return true
	}
	if !f.isTimer || !p.isExporter && !p.reads(Packed) {
		return false
	}
	if p.pendingCount > maxPending-runLength {
		p.sendPending()
	}
	for i, at := p.pendingCount, int(c.values); i < maxPending; i++ {
		value, n := leadingDecimal(text[at:]) // it stops at the bar, and is quicker with bytes to spare
		at += n
		isLast := at == int(c.suffix)
		if n == 0 || !isLast && text[at] != ':' || value > maxExact {
			break
		}
		f.set(&p.pending[i], value, alias, isLast)
		if isLast {
			f.packed += uint64(i - p.pendingCount)
			p.pendingCount = i + 1
			return true
		}
		at++
	}
	return false
}

// readCachedEvent is readCached for statsd_exporter's grammar. It takes only lines of one plain number.
func (p *Parser) readCachedEvent(text string, i int) bool {
	r := &p.run
	if r.found[i].Kind == notCached || r.decimals.lengths[i] == 0 {
		return false
	}
	f, value := p.cache.formOf(r.found[i]), r.decimals.values[i]
	if !(math.Abs(value/f.rate) < harmless) {
		return false
	}
	why := p.emitEvent(f, value, false, true)
	p.countLines(f, 1, 1)
	p.countEvents(f, uint64(f.weight), why)
	if why != accepted {
		p.refuse(text[r.lines[i].start:r.lines[i].end], why)
	}
	return true
}
