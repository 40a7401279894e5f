package parser

import (
	"strings"

	"weir/internal/memory/borrow"
)

// These steps of a run find each line's values, and so its spelling.

// tooLong stands for the first bytes of values at the very end of a payload, which are then read one by one.
const tooLong = 0x3030303030303030

// loadExporterValues is loadValues for statsd_exporter's grammar, in which values follow the first colon.
func (p *Parser) loadExporterValues(text string, lines []cuts) {
	words := &p.run.decimals.words
	for i := range lines {
		c := &lines[i]
		if p.isStream && c.end > c.start && text[c.end-1] == '\r' {
			c.end--
		}
		words[i], c.suffix = tooLong, 0
		if int(c.values)+8 <= len(text) {
			words[i] = borrow.Word(text, int(c.values))
		}
	}
}

// loadValues loads the first bytes of each line's values.
func (p *Parser) loadValues(text string, lines []cuts) {
	words := &p.run.decimals.words
	for i := loadUsual(text, lines, words, 0); i < len(lines); i = loadUsual(text, lines, words, i+1) {
		c := &lines[i]
		p.findValues(text, c)
		words[i] = tooLong
		if int(c.values)+8 <= len(text) {
			words[i] = borrow.Word(text, int(c.values))
		}
	}
}

// loadUsual starts at line i, and returns the first for which findValues may have work.
// Without a call in it, its loop keeps all in registers.
func loadUsual(text string, lines []cuts, words *[runLength]uint64, i int) int {
	for ; uint(i) < uint(len(lines)); i++ {
		c := &lines[i]
		values, stamp := int(c.values), int(c.end)-stampLength
		if stamp < 0 || values > len(text)-8 {
			break
		}
		word := borrow.Word(text, values)
		if byte(word) == ':' || byte(borrow.Word(text, stamp)) == ' ' || borrow.Word(text, stamp+stampLength-8)>>56 == '\r' {
			break
		}
		words[uint(i)%runLength], c.suffix = word, 0
	}
	return i
}

// findValues moves values to the number of a line that ends in the present
// time, and sets suffix to where that number must end. It also moves values past a name's "::".
func (p *Parser) findValues(text string, c *cuts) {
	if c.end > c.start && text[c.end-1] == '\r' {
		c.end--
	}
	if c.values < c.end && text[c.values] == ':' {
		_, rest, _ := cutName(text[c.start:c.end])
		c.values = c.end - int32(len(rest))
	}
	c.suffix = 0
	end := c.end - int32(stampLength)
	if end-c.start < 8 || text[end] != ' ' || !p.clock.isCurrentStamp(text[end:c.end]) {
		return
	}
	start := end - int32(digitsAtEnd(borrow.Word(text, int(end)-8)))
	if start+8 == end {
		start = c.start + int32(strings.LastIndexByte(text[c.start:end], ' ')) + 1
	}
	if start > c.start && text[start-1] == ' ' {
		c.values, c.suffix = start, end
	}
}

// findSuffixes marks the spelling around each line's values. A line of another
// form gets an empty spelling, which is in no cache.
func (r *run) findSuffixes(text string, lines []cuts) {
	d := &r.decimals
	for i := cutAfterShort(text, lines, &d.lengths, 0); i < len(lines); i = cutAfterShort(text, lines, &d.lengths, i+1) {
		c, n := &lines[i], d.lengths[i]
		if n == 8 {
			d.values[i], n = leadingDecimal(text[c.values:])
		}
		after := c.values + int32(n)
		isPlain := n > 0 && d.values[i] <= maxExact // see reading.whole
		switch {
		case isPlain && after < c.end && text[after] == '|':
			c.suffix = after
		case isPlain && after == c.suffix:
			c.suffix = c.end
		default:
			d.lengths[i] = 0
			c.findSuffix(text, after)
		}
	}
}

// cutAfterShort starts at line i, and returns the first that has no short number before a bar.
func cutAfterShort(text string, lines []cuts, lengths *[runLength]int, i int) int {
	for ; uint(i) < uint(len(lines)); i++ {
		c, n := &lines[i], lengths[uint(i)%runLength]
		after := int(c.values) + n
		if uint(n-1) >= 7 || after >= int(c.end) || text[after] != '|' {
			break
		}
		c.suffix = int32(after)
	}
	return i
}

// findSuffix looks for the bar after values that are no plain number. It leaves those with
// blanks or control characters to Parser.line, for which they may mean another kind of line.
func (c *cuts) findSuffix(text string, from int32) {
	if c.suffix == 0 && from < c.end {
		c.suffix = int32(fieldEnd(text[:c.end], int(from)))
		if c.suffix < c.end && !hasBlank(text[from:c.suffix]) {
			return
		}
	}
	c.values, c.suffix = c.start, c.end
}

// hasBlank reports whether s has a space or a control character.
func hasBlank(s string) bool {
	for ; len(s) >= 8; s = s[8:] {
		if word := borrow.Word(s, 0); (word-'!'*eachByte)&^word&(0x80*eachByte) != 0 {
			return true
		}
	}
	for i := range len(s) {
		if s[i] <= ' ' {
			return true
		}
	}
	return false
}
