package page

import (
	"slices"
	"strings"
	"sync"
	"time"

	"weir/internal/memory/borrow"
	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/metric"
	"weir/tags"
)

// maxShapes bounds the previews for one search.
const maxShapes = 256

// A filter selects the series that have the words of a query, or are flushed under it.
//
// Only a sink can say what it calls a series, and a preview of each would be too slow. So
// the candidates are the series whose names have no word that the query lacks. Those that differ
// only in tag values which the query does not mention have the same shape, and one is previewed for all.
type filter struct {
	text      string
	name      flushedName
	words     wordSet         // of name
	confirmed map[string]bool // the shapes that are flushed under name
	isPartial bool            // there were more than maxShapes
}

// A matcher applies a filter in one goroutine.
type matcher struct {
	*filter
	query, others  *query
	lowered, shape []byte // scratch
}

func (f *filter) newMatcher() *matcher {
	return &matcher{filter: f, query: parseQuery(f.text), others: parseQuery(strings.Join(f.name.others, " "))}
}

func (m *matcher) matches(kind metric.Kind, id string) bool {
	isFlushedAs := len(m.confirmed) > 0 && m.isCandidate(id) && m.confirmed[m.shapeOf(kind, id)]
	return isFlushedAs && m.others.matches(id) || m.query.matches(id)
}

func (m *matcher) isCandidate(id string) bool {
	name, _ := tags.Split(id)
	return m.mentions(name, isSeparator)
}

// shapeOf returns a string that is valid until the next call.
func (m *matcher) shapeOf(kind metric.Kind, id string) string {
	name, list := tags.Split(id)
	m.shape = append(append(m.shape[:0], byte(kind)), name...)
	for key, value := range tags.All(list) {
		m.shape = append(append(m.shape, ';'), key...)
		changesName := key == tags.Unit || key == tags.MType
		if changesName || m.mentions(value, isASCIISeparator) {
			m.shape = append(append(m.shape, '='), value...)
		}
	}
	return borrow.String(m.shape)
}

func (m *matcher) mentions(part string, separates func(rune) bool) bool {
	m.lowered = appendLower(m.lowered[:0], tags.Text(part))
	return m.words.hasAll(borrow.String(m.lowered), separates)
}

// newFilter runs the previews in the caller's goroutine, so that no shard waits for them.
func (p *Page) newFilter(text string) *filter {
	text = text[:min(len(text), maxQuery)]
	f := &filter{text: text, name: parseFlushedName(text), confirmed: map[string]bool{}}
	if f.name.path == "" {
		return f
	}
	f.words = f.name.words()
	found := &candidates{open: p.agent.Open(), byShape: map[string]*metric.Block{}}
	newVisitor := func() *candidateVisitor { return &candidateVisitor{f.newMatcher(), found} }
	visitBlocks(p.history.kept(), newVisitor())
	shard.Visit(p.agent.Shards, true, newVisitor)
	f.isPartial = found.isFull

	cfg := *p.agent.Config()
	host, _ := cfg.Host() // it worked when these settings were adopted
	previewers := sinks.Previewers(cfg, host)
	for shape, b := range found.byShape {
		if slices.ContainsFunc(previewers, func(sink sinks.Previewer) bool { return f.name.isWrittenBy(sink, b) }) {
			f.confirmed[shape] = true
		}
	}
	return f
}

func (n *flushedName) isWrittenBy(sink sinks.Previewer, b *metric.Block) bool {
	preview := sink.Preview([]*metric.Block{b})
	names := preview.Parts
	for _, row := range preview.Rows {
		names = append(names, row.Name)
	}
	return slices.ContainsFunc(names, func(name string) bool { return n.selects(parseFlushedName(name)) })
}

// candidates holds one series of each shape.
type candidates struct {
	open metric.Period

	mu      sync.Mutex
	byShape map[string]*metric.Block
	isFull  bool
}

type candidateVisitor struct {
	*matcher
	found *candidates
}

func (v *candidateVisitor) Wants(kind metric.Kind, id string) bool {
	if !v.isCandidate(id) || v.query.matches(id) {
		return false
	}
	shape := v.shapeOf(kind, id)
	v.found.mu.Lock()
	defer v.found.mu.Unlock()
	if _, isKnown := v.found.byShape[shape]; isKnown {
		return false
	}
	if len(v.found.byShape) == maxShapes {
		v.found.isFull = true
		return false
	}
	v.found.byShape[strings.Clone(shape)] = nil // so that no other shard takes it
	return true
}

func (v *candidateVisitor) Take(p *metric.Point, _ uint32) {
	b := blockOf(withOrdinaryValues(*p), v.found.open)
	v.found.mu.Lock()
	defer v.found.mu.Unlock()
	v.found.byShape[string(v.shape)] = b
}

// withOrdinaryValues gives a point values for which sinks write all of its names. An idle timer
// has no percentiles, and that is just when somebody looks for them.
func withOrdinaryValues(p metric.Point) *metric.Point {
	const samples = 100
	p.ID, p.Value, p.Int = strings.Clone(p.ID), 1, 1
	if p.Origin == metric.Relayed {
		p.Time = time.Now().UnixNano()
	}
	if p.Kind == metric.Timer {
		p.Summary = &metric.Summary{Weight: samples, Samples: slices.Repeat([]float64{1}, samples), Bounds: p.Summary.Bounds}
		p.Summary.Settle()
	}
	return &p
}

// visitBlocks shows flushed points to a visitor.
func visitBlocks(blocks []*metric.Block, v shard.Visitor) {
	for _, b := range blocks {
		for p := range b.Points() {
			if v.Wants(p.Kind, p.ID) {
				v.Take(p, 0)
			}
		}
	}
}
