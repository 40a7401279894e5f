package server

import (
	"iter"
	"mime"
	"slices"
	"strconv"
	"strings"

	"weir/internal/sinks/prometheus/exposition"
)

// chooseFormat returns the allowed format that the scraper ranks highest. If it names none,
// it gets text, or else the first that is allowed: https://prometheus.io/docs/instrumenting/content_negotiation/
func chooseFormat(accept []string, allowed []exposition.Format) exposition.Format {
	candidates := allowed
	if slices.Contains(allowed, exposition.Text) {
		candidates = append([]exposition.Format{exposition.Text}, allowed...)
	}
	best, bestMatch := candidates[0], match{}
	for _, format := range candidates {
		m := bestMatchOf(accept, func(p preference) int { return p.precisionFor(format) })
		if m.weight > 0 && m.outranks(bestMatch) {
			best, bestMatch = format, m
		}
	}
	return best
}

func acceptsGzip(acceptEncoding []string) bool {
	weightOf := func(coding string) float64 {
		return bestMatchOf(acceptEncoding, func(p preference) int { return p.precisionForCoding(coding) }).weight
	}
	return weightOf("gzip") > 0 && weightOf("gzip") >= weightOf("identity")
}

// A preference is one entry of Accept or Accept-Encoding: https://www.rfc-editor.org/rfc/rfc9110#section-12.4
type preference struct {
	value      string
	parameters map[string]string
	weight     float64
}

// How precisely a preference names something.
const (
	unnamed = iota
	byWildcard
	byType
	byName
)

// A match is the entry that gives something its weight.
type match struct {
	weight           float64
	precision, place int
}

func (m match) outranks(other match) bool {
	if m.weight != other.weight {
		return m.weight > other.weight
	}
	return m.precision > other.precision || m.precision == other.precision && m.place < other.place
}

// bestMatchOf returns the most precise entry, so that "text/plain;q=0" overrides "*/*".
func bestMatchOf(headers []string, precisionOf func(preference) int) (best match) {
	place := 0
	for p := range preferences(headers) {
		m := match{p.weight, precisionOf(p), place}
		if m.precision != unnamed && (m.precision > best.precision || m.precision == best.precision && m.weight > best.weight) {
			best = m
		}
		place++
	}
	return best
}

// preferences skips the entries that cannot be read.
func preferences(headers []string) iter.Seq[preference] {
	return func(yield func(preference) bool) {
		for entry := range strings.SplitSeq(strings.Join(headers, ","), ",") {
			value, parameters, err := mime.ParseMediaType(entry)
			weight := 1.0
			if q, ok := parameters["q"]; ok {
				weight, err = strconv.ParseFloat(q, 64)
			}
			if err == nil && weight >= 0 && weight <= 1 && !yield(preference{value, parameters, weight}) {
				return
			}
		}
	}
}

func (p preference) precisionFor(format exposition.Format) int {
	mediaType, _, _ := strings.Cut(format.ContentType(), ";")
	if p.value == mediaType && p.allowsParametersOf(format) {
		return byName
	}
	if group, ok := strings.CutSuffix(p.value, "/*"); ok && strings.HasPrefix(mediaType, group+"/") {
		return byType
	}
	if p.value == "*/*" {
		return byWildcard
	}
	return unnamed
}

// allowsParametersOf takes the other version of each text format too. With names that need no
// quotes, text 1.0.0 is 0.0.4, and OpenMetrics 0.0.1 is an older label for 1.0.0.
func (p preference) allowsParametersOf(format exposition.Format) bool {
	version := p.parameters["version"]
	switch format {
	case exposition.Protobuf:
		return p.parameters["proto"] == "io.prometheus.client.MetricFamily" && p.parameters["encoding"] == "delimited"
	case exposition.OpenMetrics:
		return version == "" || version == "1.0.0" || version == "0.0.1"
	default:
		return version == "" || version == "0.0.4" || version == "1.0.0"
	}
}

func (p preference) precisionForCoding(coding string) int {
	switch p.value {
	case coding:
		return byName
	case "*":
		return byWildcard
	}
	return unnamed
}
