package parser

import (
	"math"
	"strings"

	"weir/internal/borrow"
	"weir/internal/table"
	"weir/metric"
)

const runLength = table.MaxGuess

// run is the short cut for lines of the forms
//
//	name:number|suffix
//	series number now
//
// whose spelling is in the cache. Parser.line reads the same lines to the same
// effect. Lines take each step together: a short loop keeps its variables in
// registers, and lets the waits for the cache's memory overlap.
type run struct {
	lines   [runLength]cuts
	hashes  [runLength]uint64
	found   [runLength]*table.Entry[form]
	samples [runLength]metric.Sample
}

// readRun reads up to runLength lines, and returns how many bytes they take.
func (p *Parser) readRun(text string) int {
	r := &p.run
	lines := r.lines[:cutLines(text[:min(len(text), math.MaxInt32)], r.lines[:])]
	p.readValues(text, lines)
	p.cache.hashAll(text, lines, r.hashes[:])
	p.cache.entries.Guess(r.hashes[:len(lines)], r.found[:])

	for i, generation := 0, p.cache.generation; i < len(lines); i++ {
		from := i
		if i = r.match(text, from, len(lines)); i > from {
			p.sink.Add(r.samples[from:i])
		}
		if i == len(lines) {
			break
		}
		if p.line(text[lines[i].start:lines[i].end]); p.cache.generation != generation {
			lines = lines[:i+1] // what was found for the rest is gone
		}
	}
	end := int(lines[len(lines)-1].end)
	if end < len(text) && text[end] == '\r' {
		end++
	}
	return min(end+1, len(text))
}

// readValues reads each line's number, and marks the spelling around it. A line
// of another form gets an empty spelling, which is in no cache.
func (p *Parser) readValues(text string, lines []cuts) {
	for i := range lines {
		c, s := &lines[i], &p.run.samples[i]
		if c.end > c.start && text[c.end-1] == '\r' {
			c.end--
		}
		if c.values < c.end {
			value, n := 0.0, 8
			if int(c.values)+8 <= len(text) {
				value, n = shortDecimal(borrow.Word(text, int(c.values)))
			}
			if n == 8 {
				value, n = leadingDecimal(text[c.values:])
			}
			if s.Value, c.suffix = value, c.values+int32(n); n > 0 && c.suffix < c.end && text[c.suffix] == '|' {
				continue
			}
		}
		if c.suffix = c.end; !p.readCurrent(text, c, s) {
			c.values = c.start
		}
	}
}

// readCurrent reads the number of a line that ends in the present time.
func (p *Parser) readCurrent(text string, c *cuts, s *metric.Sample) bool {
	end := int(c.end) - stampLength
	if end-int(c.start) < 8 || !p.clock.isCurrentStamp(text[end:c.end]) {
		return false
	}
	start := end - digitsAtEnd(borrow.Word(text, end-8))
	value, n := shortDecimal(borrow.Word(text, start))
	if start+8 == end {
		start = int(c.start) + strings.LastIndexByte(text[c.start:end], ' ') + 1
		value, n = leadingDecimal(text[start:])
	}
	s.Value, c.values = value, int32(start)
	return n > 0 && start+n == end && start > int(c.start) && text[start-1] == ' '
}

// match completes samples from line i on, and returns the first line that
// cannot take the short cut.
func (r *run) match(text string, i, lines int) int {
	for ; i < lines; i++ {
		e := r.found[i]
		if e == nil || !e.Value.quick || !isKeyOf(e.Key(), text, &r.lines[i]) {
			break
		}
		s, f := &r.samples[i], &e.Value
		s.Weight, s.Alias, s.Op, s.Flags, s.Lead = f.weight, f.alias, f.op, f.flags, true
	}
	return i
}
