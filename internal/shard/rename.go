package shard

import (
	"slices"
	"strings"

	"weir/internal/memory/borrow"
	"weir/internal/series/origin"
	"weir/metric"
)

// Renamed counts the series that a change of settings has affected.
type Renamed struct{ Moved, Retired int }

// Rename carries each series over to its new identity, or retires it. Routers must
// be at rest. Each shard gets renamers of its own: for senders' series, and for the agent's.
func (g *Group) Rename(newRenamers func() (senders, own origin.Renamer)) (all Renamed) {
	g.exclusive.Lock()
	defer g.exclusive.Unlock()
	parts := make([]pendingMoves, len(g.shards))
	g.each(func(i int, s *shard) { parts[i] = s.renameAll(newRenamers()) })
	// All are taken out before any is inserted, since one may take the ID that another had.
	resume := g.pause()
	defer resume()
	for _, part := range parts {
		all.Moved, all.Retired = all.Moved+part.Moved, all.Retired+part.Retired
		g.insertAllMoved(part.others)
	}
	for _, part := range parts { // last, so that no absolute value replaces their sum
		g.insertAllMoved(part.deltaGauges)
	}
	return all
}

// insertAllMoved frees each piece once its series are inserted.
func (g *Group) insertAllMoved(pieces [][]movedSeries) {
	for i, piece := range pieces {
		for j := range piece {
			g.insertMoved(&piece[j])
		}
		pieces[i] = nil
	}
}

// OwnIDs returns the IDs of the agent's own series.
func (g *Group) OwnIDs() []string {
	parts := make([][]string, len(g.shards))
	g.inspect(func(i int, s *shard) {
		for e := range s.scan {
			if _, id := splitKey(e.Key()); e.Value.traits&isOwn != 0 {
				parts[i] = append(parts[i], strings.Clone(id))
			}
		}
	})
	return slices.Concat(parts...)
}

// pendingMoves are the series that leave one shard, in short pieces so that no long slice is copied.
type pendingMoves struct {
	Renamed
	deltaGauges, others [][]movedSeries
	room                int64 // the bytes by which their charges may still grow
}

func (d *pendingMoves) add(m movedSeries) {
	const pieceLen = 256
	pieces := &d.others
	if isDeltaGauge(m.key, &m.series) {
		pieces = &d.deltaGauges
	}
	if n := len(*pieces); n == 0 || len((*pieces)[n-1]) == pieceLen {
		*pieces = append(*pieces, make([]movedSeries, 0, pieceLen))
	}
	last := &(*pieces)[len(*pieces)-1]
	*last = append(*last, m)
}

func (s *shard) renameAll(senders, own origin.Renamer) (d pendingMoves) {
	d.room = s.budget.Limit - s.budget.Used
	visit := func(e *entry) {
		if origin.IsRetired(e.Value.flags) {
			return
		}
		if e.Value.traits&isOwn != 0 {
			s.rename(e, own, &d)
		} else {
			s.rename(e, senders, &d)
		}
	}
	if s.preRestart == nil {
		s.compact(visit) // so that the table gives up the memory that the moved series take
		return d
	}
	for e := range s.walk {
		visit(e)
	}
	s.recheckAliases()
	return d
}

func (s *shard) rename(e *entry, renamer origin.Renamer, d *pendingMoves) {
	v := &e.Value
	kind, id := splitKey(e.Key())
	old := metric.Series{ID: id, Kind: kind, Descriptor: s.descriptorOf(v)}
	if v.hasDetail() {
		old.Meta = string(s.detailOf(v).list)
	}
	fate, isKnown := renamer(&old, v.flags)
	if readings, ok := s.readingsOf(e); ok {
		readings.follow(&fate, isKnown)
	}
	if !isKnown || !s.takeRoomToMove(e, &fate, d) {
		v.retire()
		d.Retired++
		return
	}
	for _, to := range fate.Copies {
		d.add(copyOf(v, to))
	}
	if fate.ID == id {
		v.flags = v.flags&^origin.Marks | fate.Marks
		s.replaceMeta(v, fate.Meta)
		return
	}
	if v.traits&isOwn == 0 {
		d.Moved++
	}
	d.add(s.takeForMove(e, &fate))
}

// takeRoomToMove reports whether there is memory for a series' new identity and its copies.
// As for new series, the last tenth is kept from those that have been sent only once.
func (s *shard) takeRoomToMove(e *entry, fate *origin.Fate, d *pendingMoves) bool {
	kind, id := splitKey(e.Key())
	var more int64
	if fate.ID != id {
		more = s.costs.ofSeries(keyOf(kind, fate.ID)) - s.costs.ofSeries(e.Key())
	}
	for _, to := range fate.Copies {
		more += s.costs.ofSeries(keyOf(metric.Gauge, to.ID))
	}
	var kept int64
	if !e.Value.isEstablished() {
		kept = s.budget.Limit / 10
	}
	if more > max(d.room-kept, 0) && e.Value.traits&isOwn == 0 {
		return false
	}
	d.room -= more
	return true
}

// isEstablished reports whether a series has had samples in several intervals, counting the open one.
func (v *series) isEstablished() bool {
	return v.traits&recurs != 0 || v.traits&wasClosed != 0 && v.idle == 0
}

// retire marks a series to be flushed for the last time, if it has values in the open interval. If its
// origin marks cannot rule out further samples, a gauge or a running total is kept, hidden, in case one
// comes.
func (v *series) retire() {
	if v.flags&origin.Marks&^origin.Rewritten == 0 {
		v.traits |= isEnding
	}
	v.flags |= origin.Retired
	v.traits |= isStale
}

// isHidden reports whether a series is retired and has been flushed for the last time.
func (v *series) isHidden() bool { return origin.IsRetired(v.flags) && v.idle > 0 }

func (s *shard) replaceMeta(v *series, meta string) {
	if !v.hasDetail() && meta == "" {
		return
	}
	if d := s.detailOf(v); borrow.String(d.list) != meta {
		d.list = append(d.list[:0], meta...)
		s.charge(d)
	}
}
