package shard

import (
	"weir/internal/disk/wire"
	"weir/internal/series/origin"
	"weir/metric"
)

// Scope says what a flush saves for the next process.
type Scope uint8

// The scopes.
const (
	SaveNothing Scope = iota
	SaveLasting       // gauges and running totals
	SaveAll           // also the interval's values, since the next process may go on with it
)

// Saved is the shards' state, in chunks that can each be restored without the
// others. docs/formats.md describes them.
type Saved struct {
	Series, History [][]byte
}

// chunkSize is the length past which a chunk is closed. It is under that of a block.
const chunkSize = 16 << 10

// The saved field with the idleHistory also has the origin marks, in bits 8 to 11, and the inverse of
// wasSet. That is inverted because the first release did not tell delta gauges apart, and wrote zero there.
const (
	marksShift    = 4
	onlyDeltasBit = 1 << 12
)

func packHistory(e *entry) uint64 {
	v := &e.Value
	packed := uint64(v.idleHistory) | uint64(v.flags&origin.Marks)<<marksShift
	if isDeltaGauge(e.Key(), v) {
		packed |= onlyDeltasBit
	}
	return packed
}

// saver writes series as they are before their interval closes. What a point
// can hold goes in a block, and the rest after it.
type saver struct {
	scope  Scope
	period metric.Period
	chunks [][]byte

	points  metric.Snapshot
	rest    wire.Writer
	state   wire.Writer
	point   metric.Point
	summary metric.Summary
}

func (w *saver) add(s *store, e *entry) {
	v := &e.Value
	if w.scope == SaveNothing || w.scope == SaveLasting && !s.keepsValue(e) {
		return
	}
	s.read(e, &w.point, &w.summary)
	value := v.value
	if isCumulative(w.point.Descriptor) {
		// A huge total less the one before would not give the interval's part back.
		w.point.Rate, w.point.HasRate = s.openAmount(e), true
		value += s.detailOf(v).flushedCount(w.point.Kind)
	}
	w.points.Add(&w.point)

	var d detail
	if v.hasDetail() {
		d = *s.detailOf(v)
	}
	w.rest.Float(value)
	w.rest.Uint(uint64(v.idle))
	w.rest.Uint(packHistory(e))
	for _, trait := range savedTraits() {
		w.rest.Bool(v.traits&trait != 0)
	}
	w.rest.Int(d.replaced)
	w.rest.Float(d.flushed)
	w.rest.Int(d.flushedInt)
	w.state = w.state[:0]
	if w.point.Kind != metric.Timer && v.state != 0 {
		s.aggregateOf(v).save(&w.state)
	}
	w.rest.Bytes(w.state)
	if w.points.Size()+len(w.rest) >= chunkSize {
		w.closeChunk()
	}
}

// savedTraits are those that do not follow from a series' ID.
func savedTraits() [4]traits { return [...]traits{isOwn, isEnding, wasClosed, recurs} }

func (w *saver) closeChunk() {
	for _, b := range w.points.Blocks(w.period) { // one at most
		packed, _ := b.AppendBinary(nil) // it has no errors
		chunk := make(wire.Writer, 0, len(packed)+len(w.rest)+8)
		chunk.Bool(w.scope == SaveAll)
		chunk.Bytes(packed)
		w.chunks = append(w.chunks, append(chunk, w.rest...))
	}
	w.points, w.rest = metric.Snapshot{}, w.rest[:0]
}

func (g *Group) saveHistory() (chunks [][]byte) {
	g.totals.Lock()
	defer g.totals.Unlock()
	var w wire.Writer
	begin := func() {
		w = nil
		w.Int(int64(g.options.Interval))
		g.totals.forgotten.save(&w)
	}
	begin()
	for series, span := range g.totals.spans {
		w.Word(series)
		span.save(&w)
		if len(w) >= chunkSize {
			chunks = append(chunks, w)
			begin()
		}
	}
	return append(chunks, w)
}

func (s span) save(w *wire.Writer) {
	w.Int(s.first)
	w.Int(s.last)
	w.Word(s.recent)
}
