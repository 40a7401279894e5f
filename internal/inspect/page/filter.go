package page

import (
	"weir/internal/sinks"
	"weir/metric"
)

// A filter selects the series that have the words of a query, or are sent or flushed under it. If no sender's
// series has the words, it selects the closest: those with a flushed name that the query matches
// as a glob, or else in part, or else loosely, or else those whose own name is a part of the query.
//
// Only a sink can say what it calls a series, and a preview of each would be too slow. So
// series are sorted by their shape, and one is previewed for all of a shape.
type filter struct {
	text       string
	sent       sentName
	selector   *selector // nil if the query can only be words
	vocabulary *vocabulary
	confirmed  map[string]origins // by shape, or the agent's own by ID
	closeness  closeness          // of the confirmed
	isSpeltOut bool               // the confirmed shapes all are
	isPartial  bool               // there were too many shapes to preview
}

// origins has a bit for each metric.Origin. Sinks name a relayed series and an aggregated one differently.
type origins uint8

const anyOrigin = ^origins(0)

func (o origins) has(origin metric.Origin) bool { return o&(1<<origin) != 0 }

// A matcher applies a filter in one goroutine.
type matcher struct {
	filter        *filter
	query, others *query
	sentOthers    *query
	shaper        shaper
}

func (f *filter) newMatcher() *matcher {
	m := &matcher{filter: f, query: parseQuery(f.text), sentOthers: parseQuery(f.sent.others)}
	if f.selector != nil {
		m.others, m.shaper = parseQuery(f.selector.others), shaper{vocabulary: f.vocabulary, conditions: f.selector.conditions}
	}
	return m
}

// hasWords reports whether a series has the query's words, or was sent under the first and has the rest.
func (m *matcher) hasWords(kind metric.Kind, id string) bool {
	return m.query.matches(id) || m.filter.sent.makes(kind, id) && m.sentOthers.matches(id)
}

// matches returns the origins with which a series is selected.
func (m *matcher) matches(kind metric.Kind, id string) origins {
	if m.hasWords(kind, id) {
		return anyOrigin
	}
	f := m.filter
	if own := f.confirmed[id]; own != 0 {
		return own
	}
	if len(f.confirmed) == 0 || f.isSpeltOut && !m.shaper.isSpeltOut(id) || !m.others.matches(id) {
		return 0
	}
	return f.confirmed[m.shaper.shapeOf(kind, id)]
}

// newFilter runs the previews in the caller's goroutine, so that no shard waits for them.
func (p *Page) newFilter(text string) *filter {
	text = text[:min(len(text), maxQuery)]
	f := &filter{text: text, sent: parseSentName(text, p.agent.Naming()), selector: parseSelector(text), confirmed: map[string]origins{}}
	if f.selector == nil {
		return f
	}
	f.vocabulary = vocabularyOf(f.selector)
	found := p.findCandidates(f)
	hasWords := found.hasWords.Load()
	if hasWords && f.selector.isGlob {
		return f
	}
	cfg := *p.agent.Config()
	host, _ := cfg.Host() // it worked when these settings were adopted
	previewers := sinks.Previewers(cfg, host)
	if hasWords {
		f.closeness = matchesWhole
	}
	f.confirm(&found.speltOut, previewers)
	f.isSpeltOut = hasWords || f.closeness == matchesWhole && !f.selector.isGlob
	if !f.isSpeltOut {
		f.confirm(&found.others, previewers)
	}
	f.confirm(&found.own, previewers)
	return f
}

// confirm keeps the closest shapes so far.
func (f *filter) confirm(set *shapeSet, previewers []sinks.Previewer) {
	f.isPartial = f.isPartial || set.isFull
	for shape, c := range set.byShape {
		for v, b := range c.examples {
			for p := range b.Points() {
				closeness := f.selector.closenessOf(p.ID, flushedNames(withOrdinaryValues(*p), b.Period, previewers))
				if closeness > f.closeness {
					f.closeness = closeness
					clear(f.confirmed)
				}
				if closeness == f.closeness && closeness != noMatch {
					f.confirmed[shape] |= 1 << v.origin
				}
			}
		}
	}
}

// isApproximate reports whether the series that are selected have only a name like the query's.
func (f *filter) isApproximate() bool { return noMatch < f.closeness && f.closeness < matchesPart }

func flushedNames(p *metric.Point, period metric.Period, previewers []sinks.Previewer) (names []string) {
	blocks := []*metric.Block{blockOf(p, period)}
	for _, sink := range previewers {
		preview := sink.Preview(blocks)
		names = append(names, preview.Parts...)
		for _, row := range preview.Rows {
			if !row.IsLeftOut {
				names = append(names, row.Name)
			}
		}
	}
	return names
}
