package page

import (
	"net/http"
	"slices"
	"strings"

	"weir/internal/shard"
	"weir/metric"
	"weir/tags"
)

const (
	maxRows = 100
	// maxSparkline is the number of flushed values that a row charts.
	maxSparkline = 30
)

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
	names       map[string]bool // nil for any
	from        key             // unless empty, the rows start beyond it
	isBackwards bool
	limit       int
}

func (r *rowRequest) compare(a, b key) int {
	if r.isBackwards {
		return b.compare(a)
	}
	return a.compare(b)
}

// finder keeps the rows that are asked for.
type finder struct {
	rowRequest
	matcher *matcher
	open    metric.Period
	rows    []*row
	matched int
}

func (f *finder) Wants(kind metric.Kind, id string) bool {
	name, _ := tags.Split(id)
	k := key{id, kind}
	if f.names != nil && !f.names[name] || f.from.id != "" && f.compare(k, f.from) <= 0 || !f.matcher.matches(kind, id) {
		return false
	}
	f.matched++
	return len(f.rows) < f.limit || f.compare(k, f.rows[f.limit-1].key) <= 0
}

func (f *finder) Take(p *metric.Point, idle uint32) {
	f.rowOf(p).liveState = liveStateOf(p, idle, f.open)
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
func (f *finder) addFlushed(blocks []*metric.Block) {
	for _, b := range blocks {
		for p := range b.Points() {
			if f.Wants(p.Kind, p.ID) {
				r := f.rowOf(p)
				r.Flushed = new(read(p, b.Period))
				r.Trail = appendBounded(r.Trail, r.Flushed.headline(p.Kind), maxSparkline)
			}
		}
	}
}

// findRows also returns the number of live series that match.
func (p *Page) findRows(request rowRequest) (rows []*row, live int) {
	open := p.agent.Open()
	newFinder := func() *finder {
		return &finder{rowRequest: request, matcher: request.filter.newMatcher(), open: open, rows: []*row{}}
	}
	all := newFinder()
	for _, f := range shard.Visit(p.agent.Shards, true, newFinder) {
		all.rows = append(all.rows, f.rows...)
		live += f.matched
	}
	slices.SortFunc(all.rows, func(a, b *row) int { return request.compare(a.key, b.key) })
	all.rows = all.rows[:min(len(all.rows), request.limit)]
	all.addFlushed(p.history.kept())
	for _, r := range all.rows {
		r.Scale = scaleOf(r.unit)
	}
	return all.rows, live
}

// getSearch lists the first series that match, without groups.
func (p *Page) getSearch(r *http.Request) any {
	rows, live := p.findRows(rowRequest{filter: p.newFilter(r.FormValue("q")), limit: maxRows})
	return map[string]any{"rows": rows, "live": live, "full": len(rows) == maxRows, "too_large": p.history.isTooLarge()}
}
