package totals

import (
	"cmp"
	"hash/fnv"
	"hash/maphash"
	"slices"
	"strings"

	"weir/metric"
)

// Without weir_id, several of the agent's series can have one Prometheus name and set of labels.
// Each is then a source of one series here, which must still have one sample a flush.

// sourceSize is the bytes of a source and its place in a map, beside its cumulativeTimer.
const sourceSize = 96

type merger struct {
	seed maphash.Seed
	// repeated has the hashes of the IDs that several points of the current flush have.
	repeated map[uint64]bool
	// held are their samples so far.
	held map[*series]*heldSample
	// sources are the running totals of sources other than a series' first.
	sources map[sourceKey]*source
}

// A heldSample waits for the end of the flush.
type heldSample struct {
	id        string
	metadata  string
	at        int64
	point     metric.Point
	exemplars []metric.Exemplar
	source    uint64 // of a gauge's value
}

type sourceKey struct {
	series *series
	source uint64
}

// A source is what a series remembers of one running total, to work out its growth.
type source struct {
	runningTotal
	isCumulative bool
	previous     *cumulativeTimer
	seen         int64
}

func (s *source) size() int64 { return sourceSize + s.previous.size() }

// merges reports whether series can share an ID.
func (o *Options) merges() bool { return o.IsConventional || o.HasMappings }

// findRepeats names every point in advance, so that only the few that share an ID need to be held.
func (t *Totals) findRepeats(flush []*metric.Block) {
	var hashes []uint64
	for _, b := range flush {
		for p := range b.Points() {
			id, _ := t.namer.Name(p)
			hashes = append(hashes, maphash.String(t.merger.seed, id))
		}
	}
	slices.Sort(hashes)
	t.merger.repeated, t.merger.held = map[uint64]bool{}, map[*series]*heldSample{}
	for i := 1; i < len(hashes); i++ {
		if hashes[i] == hashes[i-1] {
			t.merger.repeated[hashes[i]] = true
		}
	}
}

// sourceOf identifies a point's series alike in every process, so that the same gauge wins.
func sourceOf(p *metric.Point) uint64 {
	hash := fnv.New64a()
	hash.Write([]byte{byte(p.Kind), byte(p.Origin)})
	hash.Write([]byte(p.ID))
	return hash.Sum64()
}

// find returns the series of an ID. Relayed points and aggregated ones share a series if they
// share an ID, and it is kept with the aggregated ones while there are any.
func (t *Totals) find(origin metric.Origin, id string) (s *series, owner metric.Origin) {
	s = t.origins[origin].series[id]
	if s != nil || origin == metric.Own || !t.options.merges() {
		return s, origin
	}
	other := metric.Aggregated + metric.Relayed - origin
	if s = t.origins[other].series[id]; s != nil {
		return s, other
	}
	return nil, origin
}

// addMerged adds a point to a series that may have other sources.
func (t *Totals) addMerged(l *originSeries, u *update, isCumulative bool) {
	u.source = sourceOf(u.Point)
	u.isRepeated = u.Origin != metric.Relayed && t.merger.repeated[maphash.String(t.merger.seed, u.id)]
	u.isJoining = u.isVisitor || t.merger.held[u.series] != nil
	if u.isNew {
		u.firstSource = u.source
	}
	if u.source == u.firstSource || !isCumulative && !u.isCumulative {
		t.add(l, u)
		return
	}

	key := sourceKey{u.series, u.source}
	other := t.merger.sources[key]
	if other == nil {
		other = new(source)
		t.merger.sources[key] = other
		t.stats.Bytes += other.size()
	}
	other.seen, u.isJoining = t.now.UnixNano(), true
	u.swap(other)
	t.add(l, u)
	u.swap(other)
}

// swap exchanges what a series remembers of its first source for another's.
func (s *series) swap(other *source) {
	s.runningTotal, other.runningTotal = other.runningTotal, s.runningTotal
	s.isCumulative, other.isCumulative = other.isCumulative, s.isCumulative
	if s.histogram != nil {
		s.histogram.previous, other.previous = other.previous, s.histogram.previous
	}
}

// expireSources forgets those that have been silent since a time.
func (t *Totals) expireSources(since int64) {
	for key, s := range t.merger.sources {
		if s.seen < since {
			delete(t.merger.sources, key)
			t.stats.Bytes -= s.size()
		}
	}
}

// sample writes an update's sample, or holds it if more points may be added to its series.
func (t *Totals) sample(u *update, p metric.Point) {
	if u.isVisitor {
		return // the series' next sample will have it
	}
	if !u.isRepeated {
		t.emit(u.series, u.at, p)
		return
	}
	held := t.merger.held[u.series]
	if held == nil {
		held = &heldSample{id: strings.Clone(u.id), at: u.at, source: u.source}
		t.merger.held[u.series] = held
	}
	held.metadata = cmp.Or(held.metadata, t.out.metadata)
	t.out.metadata = ""
	if p.Summary != nil {
		for _, e := range p.Summary.Exemplars {
			e.Attachments, e.Dropped = strings.Clone(e.Attachments), strings.Clone(e.Dropped)
			held.exemplars = append(held.exemplars, e)
		}
	}
	if u.Kind == metric.Counter || u.Kind == metric.Timer || u.source <= held.source {
		held.point, held.source = p, u.source
	}
}

// releaseHeld writes the samples that have waited for the end of the flush.
func (t *Totals) releaseHeld() {
	for s, held := range t.merger.held {
		p := held.point
		p.ID = held.id
		if p.Summary != nil {
			p.Summary = s.histogram.summarise(&t.scratch.summary)
			p.Summary.Exemplars = append(p.Summary.Exemplars, held.exemplars...)
			slices.SortStableFunc(p.Summary.Exemplars, func(a, b metric.Exemplar) int { return cmp.Compare(a.Value, b.Value) })
		}
		t.out.beginRelayed(false)
		t.out.metadata = held.metadata
		t.emit(s, held.at, p)
	}
	t.merger.repeated, t.merger.held = nil, nil
}
