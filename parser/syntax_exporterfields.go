package parser

import (
	"math"
	"strconv"
	"strings"

	"weir/internal/memory/borrow"
	"weir/internal/resolve"
	"weir/internal/series/linecounts"
	"weir/tags"
)

// maxExporterFields bounds a clause's optional fields, beside its time and those of isOriginField.
const maxExporterFields = 4

// exporterFields is what follows a clause's values in statsd_exporter's grammar.
type exporterFields struct {
	typeWord string // with the bar before it, if it is empty
	typ      resolve.Type
	hasType  bool
	hasTime  bool

	rateText string
	rate     float64 // divides a counter's value, and is 1 for other types
	weight   float64 // how many times a timer's value is observed, and 1 for other types

	// These faults leave the sample as it is.
	tagErrors, rateErrors int32
	// These refuse it. Each starts at a field's bar.
	excess, bad string
	badAs       linecounts.SampleError
}

func (f *exporterFields) repeats() uint64 { return uint64(f.weight) }

// splitExporterName takes the tags out of all that comes before a line's first colon.
func (p *Parser) splitExporterName(head string) {
	e := &p.exporter
	e.head, e.name, e.tags, e.nameTagErrors = head, head, e.tags[:0], 0
	opening, closing := -1, -1
	if p.reads(SignalFx) {
		opening, closing = strings.IndexByte(head, '['), strings.IndexByte(head, ']')
	}
	switch {
	case 0 <= opening && opening < closing:
		e.nameTagErrors = e.addTags(head[opening+1:closing], "", "=")
		e.joinedName = append(append(e.joinedName[:0], head[:opening]...), head[closing+1:]...)
		e.name = borrow.String(e.joinedName)
	case opening >= 0 || closing >= 0:
		e.nameTagErrors = 1
	default:
		for i := range len(head) {
			if head[i] == '#' && p.reads(Librato) || head[i] == ',' && p.reads(InfluxDB) {
				e.name, e.nameTagErrors = head[:i], e.addTags(head[i+1:], "", "=")
				break
			}
		}
	}
	e.nameTags = len(e.tags)
}

// addTags reads a list with commas, whose tags may each have a prefix. It returns how many it has skipped.
func (e *exporterLine) addTags(list, prefix, separator string) (skipped int32) {
	for list != "" {
		var tag string
		tag, list, _ = strings.Cut(list, ",")
		key, value, _ := strings.Cut(strings.TrimPrefix(tag, prefix), separator)
		if key == "" || value == "" {
			skipped++
			continue
		}
		e.tags = append(e.tags, tags.Tag{Key: key, Value: value})
	}
	return skipped
}

// clauseEnd returns the place of the colon before the next clause, or the end. Unlike
// statsd_exporter, it does not take the colons of DogStatsD's origin fields for one.
func clauseEnd(s string) int {
	for start, field := 0, 0; start < len(s); field++ {
		end := fieldEnd(s, start)
		colon := strings.IndexByte(s[start:end], ':')
		if colon >= 0 && (field < 2 || !isOriginField(s[start:end])) {
			return start + colon
		}
		start = end + 1
	}
	return len(s)
}

// isOriginField reports whether a field says where a DogStatsD client runs.
func isOriginField(field string) bool {
	return strings.HasPrefix(field, "c:") || strings.HasPrefix(field, "e:") || strings.HasPrefix(field, "card:")
}

// splitExporterFields reads a clause's type and fields. clause has a bar at the place given.
func (p *Parser) splitExporterFields(clause string, bar int) {
	e, f := &p.exporter, &p.exporter.fields
	e.tags = e.tags[:e.nameTags]
	end := fieldEnd(clause, bar+1)
	*f = exporterFields{typeWord: clause[bar+1 : end], rate: 1, weight: 1}
	f.typ, f.hasType = parseType(f.typeWord)
	f.hasType = f.hasType && f.typeWord != "m" && f.typ != resolve.Set
	if f.typeWord == "" {
		f.typeWord = clause[bar:end]
	}
	counted := 0
	for bar = end; bar < len(clause); bar = end {
		end = fieldEnd(clause, bar+1)
		field := clause[bar+1 : end]
		if !strings.HasPrefix(field, "T") && !isOriginField(field) {
			counted++
		}
		switch {
		case counted > maxExporterFields:
			f.excess = clause[bar:]
			return
		case field == "":
			// statsd_exporter looks for these before it reads any field.
			f.bad, f.badAs, f.tagErrors, f.rateErrors = clause[bar:end], linecounts.MalformedComponent, 0, 0
		case f.bad == "" && !p.readExporterField(field):
			f.bad, f.badAs = clause[bar:end], linecounts.InvalidSampleFactor
			if field[0] == 'c' {
				f.badAs = linecounts.MalformedContainerID
			}
		}
	}
}

// readExporterField reports whether it knows an optional field.
func (p *Parser) readExporterField(field string) bool {
	e := &p.exporter
	switch {
	case field[0] == '@':
		e.fields.readRate(field)
	case field[0] == '#':
		if p.reads(DogStatsD) {
			e.fields.tagErrors += e.addTags(field[1:], "#", ":")
		}
	case field[0] == 'T':
		e.fields.hasTime = true
	case strings.HasPrefix(field, "c:"):
		if field == "c:" {
			return false
		}
		e.tags = append(e.tags, tags.Tag{Key: "container_id", Value: field[len("c:"):]})
	default:
		return isOriginField(field)
	}
	return true
}

func (f *exporterFields) readRate(field string) {
	rate, err := strconv.ParseFloat(field[1:], 64)
	if err != nil {
		f.rateErrors++
	}
	if rate == 0 {
		rate = 1
	}
	f.rateText = field
	switch f.typ {
	case resolve.Counter:
		f.rate *= rate
	case resolve.Millis, resolve.Histogram:
		f.weight = math.Trunc(1 / rate)
		if !(f.weight >= 1 && f.weight < 1<<63) {
			f.weight = 0
		}
	}
}
