package exposition

import (
	"io"
	"strings"
)

// flushSize is the bytes after which an Encoder is full.
const flushSize = 64 << 10

// A syntax writes one format. Each method appends whatever is ready to be sent.
type syntax interface {
	// family reports whether the format can show the family.
	family(dst []byte, f *Family) ([]byte, bool)
	// metric reports whether it can show the series.
	metric(dst []byte, m *Metric) ([]byte, bool)
	end(dst []byte) []byte
	// heldBack returns the bytes that are written and not yet appended.
	heldBack() int
}

// An Encoder is the Writer of one page.
type Encoder struct {
	out    io.Writer
	format Format
	syntax syntax
	only   map[string]bool

	buffer            []byte
	heldAtFlush       int
	isWanted, isValid bool // of the latest family
	leftOut           int
	err               error
}

// NewEncoder returns an encoder of the families with the given names, or of all if there are none.
func NewEncoder(out io.Writer, format Format, names ...string) *Encoder {
	e := &Encoder{out: out, format: format, syntax: &textSyntax{isOpenMetrics: format == OpenMetrics}, only: map[string]bool{}}
	if format == Protobuf {
		e.syntax = new(protobufSyntax)
	}
	for _, name := range names {
		e.only[name] = true
	}
	return e
}

// Format implements Writer.
func (e *Encoder) Format() Format { return e.format }

// Family implements Writer.
func (e *Encoder) Family(f *Family) bool {
	e.isWanted = len(e.only) == 0 || e.only[f.Name]
	e.isValid = e.isWanted && isValidName(f.Name)
	if e.isValid {
		e.buffer, e.isValid = e.syntax.family(e.buffer, f)
	}
	return e.isWanted
}

// Metric implements Writer.
func (e *Encoder) Metric(m *Metric) {
	if !e.isWanted || e.err != nil {
		return
	}
	isShown := false
	if e.isValid {
		e.buffer, isShown = e.syntax.metric(e.buffer, m)
	}
	if !isShown {
		e.leftOut++
	}
}

// IsFull implements Writer.
func (e *Encoder) IsFull() bool {
	return e.err != nil || max(len(e.buffer), len(e.buffer)+e.syntax.heldBack()-e.heldAtFlush) >= flushSize
}

// Flush implements Writer.
func (e *Encoder) Flush() error {
	if e.err == nil && len(e.buffer) > 0 {
		_, e.err = e.out.Write(e.buffer)
	}
	e.buffer, e.heldAtFlush = e.buffer[:0], e.syntax.heldBack()
	return e.err
}

// Close ends the page and sends the rest.
func (e *Encoder) Close() error {
	e.buffer = e.syntax.end(e.buffer)
	return e.Flush()
}

// LeftOut returns the number of series that would have made the page invalid.
func (e *Encoder) LeftOut() int { return e.leftOut }

func isValidName(name string) bool {
	for i, c := range []byte(name) {
		isLetter := 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || c == '_' || c == ':'
		if !isLetter && (i == 0 || c < '0' || c > '9') {
			return false
		}
	}
	return name != ""
}

// endsWithUnit reports whether a unit may be shown. Prometheus fails the scrape if it is not the end of the name.
func endsWithUnit(name, unit string) bool {
	rest, ok := strings.CutSuffix(name, unit)
	return unit != "" && ok && strings.HasSuffix(rest, "_")
}

// total returns a histogram's count, which no bucket may exceed.
func (m *Metric) total() uint64 {
	var inBins uint64
	for _, n := range m.Bins {
		inBins += n
	}
	return max(m.Count, inBins)
}
