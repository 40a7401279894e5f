package parser

import (
	"math"
	"math/bits"

	"weir/internal/memory/borrow"
	"weir/internal/resolve"
	"weir/internal/table/cuckoo"
	"weir/metric"
)

const runLength = cuckoo.MaxBatch

// run is the fast path, for lines of the forms
//
//	name:values|suffix
//	series number now
//
// whose spelling is in the cache. Parser.line reads the same lines to the same
// effect. Lines take each step together: a short loop keeps its variables in
// registers, and lets the waits for the cache's memory overlap.
type run struct {
	lines    [runLength]cuts
	decimals decimals // a length of 0 says that the values are no plain number
	keys     [runLength]cuckoo.Key
	found    [runLength]cuckoo.Value

	masked    [runLength]maskedLine // valid where found has none
	exemplars []byte                // holds their text

	uncounted []uint16 // the kinds of the linear forms that have lines to count
}

// maskedLine is a line's entry for its masked spelling, if there is one, and the parts that were masked.
type maskedLine struct {
	found    cuckoo.Value
	time     int64
	exemplar string
}

// readRun reads up to runLength lines, and returns how many bytes they take.
func (p *Parser) readRun(text string) int {
	r := &p.run
	lines := r.lines[:cutLines(text[:min(len(text), math.MaxInt32)], r.lines[:])]
	if p.isExporter {
		p.tally.Lines += uint64(len(lines))
		p.loadExporterValues(text, lines)
	} else {
		p.loadValues(text, lines)
	}
	r.decimals.read(len(lines))
	r.findSuffixes(text, lines)
	p.lookUp(text, lines)
	if p.isMapping {
		p.addMapped(text, lines)
	} else {
		p.addPlain(text, lines)
	}
	p.sendPending()
	p.cache.tidy()

	end := int(lines[len(lines)-1].end)
	if end < len(text) && text[end] == '\r' {
		end++
	}
	return min(end+1, len(text))
}

// addPlain makes the samples of a run that has been looked up.
func (p *Parser) addPlain(text string, lines []cuts) {
	i := p.addSingles(0, len(lines))
	p.lookUpOthers(text, lines, i)
	for ; i < len(lines); i = p.addSingles(i+1, len(lines)) {
		if !p.readCached(text, i) {
			p.line(text[lines[i].start:lines[i].end])
		}
	}
}

// lookUp finds each line's spelling in the cache. While it hashes some lines, the entries of those before are fetched.
func (p *Parser) lookUp(text string, lines []cuts) {
	keys := p.run.keys[:len(lines)]
	for from := 0; from < len(lines); from += cuckoo.MaxPrefetch {
		to := min(from+cuckoo.MaxPrefetch, len(lines))
		p.cache.fingerprints.ofLines(text, lines[from:to], keys[from:to])
		p.cache.entries.Prefetch(keys[from:to])
	}
	p.cache.entries.FindAll(keys, p.run.found[:])
}

// lookUpOthers prepares the lines from i on that addSingles will not take. It looks up the masked
// spellings of those that were not found, and fetches forms that are not shared.
func (p *Parser) lookUpOthers(text string, lines []cuts, i int) {
	r, m := &p.run, &p.masker
	r.exemplars = r.exemplars[:0]
	var isMasked uint64 // a bit for each line
	for ; i < len(lines); i++ {
		if r.found[i].Kind != notCached {
			continue
		}
		c := &lines[i]
		r.masked[i].found = cuckoo.Value{}
		if c.suffix == c.end || !p.maskAndHash(text[c.start:c.end], cuts{0, c.values - c.start, c.suffix - c.start, c.end - c.start}) {
			continue
		}
		r.keys[i] = m.key
		p.cache.entries.Prefetch(r.keys[i : i+1])
		start := len(r.exemplars)
		r.exemplars = append(r.exemplars, m.exemplar...)
		r.masked[i].time, r.masked[i].exemplar = m.time, borrow.String(r.exemplars[start:])
		isMasked |= 1 << i
	}
	for ; isMasked != 0; isMasked &= isMasked - 1 {
		line := bits.TrailingZeros64(isMasked)
		r.masked[line].found = p.cache.entries.Find(r.keys[line])
	}
	p.cache.prefetchOwn(r.found[:len(lines)])
}

// addSingles makes the samples of lines that have a plain number and feed one series. It
// starts at line i, and returns the first that is of another kind.
func (p *Parser) addSingles(i, lines int) int {
	if p.pendingCount > maxPending-runLength {
		p.sendPending()
	}
	r, forms, n := &p.run, p.cache.shared, uint(p.pendingCount)
	for ; i < lines; i, n = i+1, n+1 {
		line := uint(i) % runLength
		found := r.found[line]
		f := &forms[found.Kind]
		if !f.isSingle || r.decimals.lengths[line] == 0 {
			break
		}
		s := &p.pending[n%maxPending]
		s.Value, s.Weight, s.Whole, s.Time = r.decimals.values[line], f.weight, 0, 0
		s.Source, s.Alias, s.Op, s.Flags, s.Lead = 0, metric.Alias(found.Ref), f.op, f.flags, true
	}
	p.pendingCount = int(n)
	return i
}

// readCached reads any other line of the run whose spelling is in the cache, and reports whether it is.
func (p *Parser) readCached(text string, i int) bool {
	c, found := &p.run.lines[i], p.run.found[i]
	line := text[c.start:c.end]
	var r reading
	if found.Kind == notCached {
		masked := &p.run.masked[i]
		found, r.time, r.exemplar = masked.found, masked.time, masked.exemplar
	}
	if found.Kind == notCached {
		return false
	}
	f := p.cache.formOf(found)
	p.countMatch(f)
	if f.typ == resolve.Untyped {
		r.time, _ = parseTime(line[len(line)-stampLength+1:]) // findValues has checked it
	} else if !f.typ.TakesTime() {
		r.time = 0
	}
	var why Reason
	if p.run.decimals.lengths[i] > 0 && (f.isDirect && f.typ != resolve.Set || f.typ == resolve.Untyped) {
		r.value = p.run.decimals.values[i]
		why = p.emit(f, &r, true)
	} else {
		p.current = line
		why = p.values(f, text[c.values:c.suffix], &r, true, accepted)
	}
	if why != accepted {
		p.refuse(line, why)
	}
	return true
}
