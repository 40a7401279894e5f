package page

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/internal/sinks/prometheus/naming"
	"weir/metric"
)

const (
	// maxExamples bounds the previews for a set of shapes.
	maxExamples = 256
	// maxReads is how many live series of a shape are read in search of variants. Reading all would be slow.
	maxReads = 64
	// exampleOverhead is the bytes of an example besides its block and its shape.
	exampleOverhead = 400
)

// candidates holds examples of the shapes of the series that lack a query's words. The shapes whose names are
// spelt out have a set of their own, so that a whole name is found however many other shapes there are.
type candidates struct {
	open       metric.Period
	hasWords   atomic.Bool // some sender's series has the words
	ownMetrics sinks.OwnMetrics

	mu               sync.Mutex
	speltOut, others shapeSet
	own              shapeSet // by ID, since sinks treat some of the agent's own figures specially
}

type shapeSet struct {
	byShape        map[string]*candidate
	examples, room int // room is in bytes
	isFull         bool
}

type candidate struct {
	reads    int
	examples map[variant]*metric.Block
}

// A variant is what changes a series' flushed names and does not show in its ID.
type variant struct {
	origin                              metric.Origin
	isVerbatim, hasFinalName, isSummary bool
}

func (p *Page) findCandidates(f *filter) *candidates {
	newSet := func() shapeSet { return shapeSet{byShape: map[string]*candidate{}, room: p.limits().shapes} }
	found := &candidates{open: p.agent.Open(), speltOut: newSet(), others: newSet(), own: newSet()}
	found.ownMetrics = sinks.OwnMetricsOf(p.agent.Config())
	p.visitAll(true, func(isLive bool) shard.Visitor {
		return &candidateVisitor{matcher: f.newMatcher(), found: found, isLive: isLive}
	})
	return found
}

type candidateVisitor struct {
	*matcher
	found  *candidates
	isLive bool
	// Wants leaves these for Take. set is nil for a series that has the words.
	shape string
	set   *shapeSet
}

func (v *candidateVisitor) Wants(kind metric.Kind, id string) bool {
	hasWords := v.found.hasWords.Load()
	switch {
	case v.hasWords(kind, id):
		v.set = nil
		return !hasWords
	case hasWords && v.filter.selector.isGlob || !v.others.matches(id):
		return false
	case v.shaper.isSpeltOut(id):
		v.set = &v.found.speltOut
	case hasWords:
		return false
	default:
		v.set = &v.found.others
	}
	v.shape = v.shaper.shapeOf(kind, id)
	if !v.isLive {
		return true
	}
	v.found.mu.Lock()
	defer v.found.mu.Unlock()
	c := v.set.byShape[v.shape]
	if c == nil {
		return !v.set.isFull
	}
	c.reads++
	return c.reads < maxReads
}

func (v *candidateVisitor) Take(p *metric.Point, _ uint32) {
	v.found.mu.Lock()
	defer v.found.mu.Unlock()
	switch {
	case v.set == nil && !v.found.ownMetrics.Has(p.Kind, p.ID, p.Origin):
		v.found.hasWords.Store(true)
	case v.set == nil:
	case p.Origin == metric.Own:
		v.found.own.add(p.ID, p, v.found.open)
	default:
		v.set.add(v.shape, p, v.found.open)
	}
}

func (s *shapeSet) add(shape string, p *metric.Point, period metric.Period) {
	v := variant{p.Origin, p.Flags&metric.Verbatim != 0, naming.HasFinalName(p), naming.IsSummary(p)}
	c := s.byShape[shape]
	if c != nil && c.examples[v] != nil {
		return
	}
	if s.examples == maxExamples || s.room <= 0 {
		s.isFull = true
		return
	}
	if c == nil {
		c = &candidate{examples: map[variant]*metric.Block{}}
		s.byShape[strings.Clone(shape)] = c
	}
	example := *p
	if p.Kind == metric.Timer {
		example.Summary = &metric.Summary{Bounds: p.Summary.Bounds} // its samples may be many, and are not needed
	}
	c.examples[v] = blockOf(&example, period)
	s.examples++
	s.room -= c.examples[v].Size() + len(shape) + exampleOverhead
}

// withOrdinaryValues gives a point values for which sinks write all of its names. An idle timer
// has no percentiles, and that is just when somebody looks for them.
func withOrdinaryValues(p metric.Point) *metric.Point {
	const samples = 100
	p.Value, p.Int = 1, 1
	if p.Origin == metric.Relayed {
		p.Time = time.Now().UnixNano()
	}
	if p.Kind == metric.Timer {
		p.Summary = &metric.Summary{Weight: samples, Samples: slices.Repeat([]float64{1}, samples), Bounds: p.Summary.Bounds}
		p.Summary.Settle()
	}
	return &p
}
