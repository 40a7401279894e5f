package page

import (
	"slices"
	"strings"
	"sync"

	"weir/internal/shard"
	"weir/metric"
	"weir/tags"
)

// maxSparkline is the number of flushed values that a row charts.
const maxSparkline = 30

// row is a series in a list.
type row struct {
	key
	ID    string `json:"id"`
	Kind  string `json:"kind"`
	Scale scale  `json:"scale"`
	liveState
	Flushed *reading `json:"flushed"` // the latest
	Trail   []number `json:"trail"`

	unit string
}

// liveState says whether the agent holds a series now, or else only flushed it.
type liveState struct {
	Origin string   `json:"origin"`
	Open   *reading `json:"open"` // nil unless the agent holds it
	Idle   uint32   `json:"idle"` // intervals that have ended since its latest sample
}

// rowRequest asks for the first rows by ID or, going backwards, for the last.
type rowRequest struct {
	filter      *filter
	names       map[string]bool          // nil for all
	keeps       func(*metric.Point) bool // nil for all
	from        key                      // unless empty, the rows start beyond it
	isBackwards bool
	limit       int
}

func (r *rowRequest) compare(a, b key) int {
	if r.isBackwards {
		return b.compare(a)
	}
	return a.compare(b)
}

// finder keeps the rows that are asked for. The shards share it, so that memory does not grow with their number.
type finder struct {
	rowRequest
	open metric.Period

	mu   sync.Mutex
	rows []*row
}

func (f *finder) hasRoomFor(k key) bool {
	return len(f.rows) < f.limit || f.compare(k, f.rows[f.limit-1].key) <= 0
}

type rowVisitor struct {
	*finder
	matcher *matcher
	origins origins // from Wants, for Take
}

func (v *rowVisitor) Wants(kind metric.Kind, id string) bool {
	name, _ := tags.Split(id)
	k := key{id, kind}
	if v.names != nil && !v.names[name] || v.from.id != "" && v.compare(k, v.from) <= 0 {
		return false
	}
	v.mu.Lock()
	hasRoom := v.hasRoomFor(k)
	v.mu.Unlock()
	v.origins = 0
	if hasRoom {
		v.origins = v.matcher.matches(kind, id)
	}
	return v.origins != 0
}

// takes tests what the ID of a wanted point does not tell.
func (v *rowVisitor) takes(p *metric.Point) bool {
	return v.origins.has(p.Origin) && (v.keeps == nil || v.keeps(p))
}

func (v *rowVisitor) Take(p *metric.Point, idle uint32) {
	state := liveStateOf(p, idle, v.open)
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.takes(p) && v.hasRoomFor(keyOf(p)) { // another shard may have taken the room
		v.rowOf(p).liveState = state
	}
}

func liveStateOf(p *metric.Point, idle uint32, open metric.Period) liveState {
	if p.Kind == metric.Timer {
		p.Summary.Settle()
	}
	return liveState{originOf(p), new(read(p, open)), idle}
}

func originOf(p *metric.Point) string {
	switch {
	case p.Origin == metric.Own:
		return "own"
	case p.Origin == metric.Relayed:
		return "relayed"
	case strings.Contains(p.ID, "="+tags.RollupSum) || strings.Contains(p.ID, "="+tags.RollupAverage):
		return "rollup"
	}
	return "aggregated"
}

// rowOf finds or adds the row of a point that is wanted.
func (f *finder) rowOf(p *metric.Point) *row {
	i, found := slices.BinarySearchFunc(f.rows, keyOf(p), func(r *row, k key) int { return f.compare(r.key, k) })
	if !found {
		id := strings.Clone(p.ID)
		r := &row{key: key{id, p.Kind}, ID: id, Kind: p.Kind.String(), unit: unitOf(p), Trail: []number{}}
		r.Origin = originOf(p)
		f.rows = slices.Insert(f.rows[:min(len(f.rows), f.limit-1)], i, r)
	}
	return f.rows[i]
}

// addFlushed gives rows their past. It also finds what no shard holds: relayed
// points, roll-ups, the agent's own figures, and series that have just expired.
func (v *rowVisitor) addFlushed(blocks []*metric.Block) {
	for _, b := range blocks {
		for p := range b.Points() {
			if v.Wants(p.Kind, p.ID) && v.takes(p) {
				r := v.rowOf(p)
				r.Flushed = new(read(p, b.Period))
				r.Trail = appendBounded(r.Trail, r.Flushed.headline(p.Kind), maxSparkline)
			}
		}
	}
}

func (p *Page) findRows(request rowRequest) []*row {
	f := &finder{rowRequest: request, open: p.agent.Open(), rows: []*row{}}
	newVisitor := func() *rowVisitor { return &rowVisitor{finder: f, matcher: request.filter.newMatcher()} }
	shard.Visit(p.agent.Shards, true, newVisitor)
	newVisitor().addFlushed(p.history.kept())
	for _, r := range f.rows {
		r.Scale = scaleOf(r.unit)
	}
	return f.rows
}
