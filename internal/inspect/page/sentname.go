package page

import (
	"strings"

	"weir/internal/resolve"
	"weir/metric"
	"weir/tags"
)

// A sentName is a query whose first word is read as the name in a line. Series keep
// no record of what was sent, so the word goes through the rules and views as a line does.
type sentName struct {
	series []key  // that lines of any type would make
	others string // words that the series' ID must have
}

func parseSentName(text string, o resolve.Options) (s sentName) {
	name, others, _ := strings.Cut(strings.TrimSpace(text), " ")
	if name == "" || strings.ContainsAny(name, "*?") { // the resolver would drop a wildcard
		return s
	}
	s.others = others
	resolver, _ := resolve.NewIsolated(o) // the agent's parsers have the same options
	format := resolve.StatsDFormat
	if resolve.MappingOf(o).Lines {
		format = resolve.ExporterFormat
	}
	for _, typ := range []resolve.Type{resolve.Counter, resolve.Gauge, resolve.Millis, resolve.Histogram, resolve.Set} {
		resolver.Resolve(&resolve.Spelling{Format: format, Type: typ, Name: name}) // a refused name makes no series
		for _, made := range resolver.Series {
			s.series = append(s.series, key{strings.Clone(made.ID), made.Kind})
		}
	}
	return s
}

// makes reports whether the name makes a series, which may have more tags from its line.
func (s *sentName) makes(kind metric.Kind, id string) bool {
	name, list := tags.Split(id)
	for _, made := range s.series {
		if made.kind != kind {
			continue
		}
		madeName, madeList := tags.Split(made.id)
		if madeName == name && hasTags(list, madeList) {
			return true
		}
	}
	return false
}

func hasTags(list, wanted string) bool {
	for key, value := range tags.All(wanted) {
		if tags.Get(list, key) != value {
			return false
		}
	}
	return true
}
