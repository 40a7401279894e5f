package shard

import (
	"math"
	"time"

	"weir/internal/disk/wire"
	"weir/internal/series/origin"
	"weir/metric"
)

// Standing selects saved series by how established they are, so that those of a flood can be restored last.
type Standing uint8

// The standings.
const (
	Established Standing = 1 << iota // it has had samples in several intervals, or is the agent's own
	OneOff
)

func (saved *savedSeries) standing() Standing {
	if saved.traits&isOwn != 0 || saved.isEstablished() {
		return Established
	}
	return OneOff
}

// RestoreSeries takes a chunk that an earlier process saved. It must be called
// before Start, and is told the open interval. It returns the number of series
// for which the limits leave no room.
func (g *Group) RestoreSeries(chunk []byte, open metric.Period) (refused int, err error) {
	return g.RestoreSome(chunk, open, Established|OneOff)
}

// RestoreSome is RestoreSeries for the series of one standing.
func (g *Group) RestoreSome(chunk []byte, open metric.Period, which Standing) (refused int, err error) {
	r := wire.NewReader(chunk)
	wasCutShort := r.Bool()
	block, err := metric.ParseBlock(r.Bytes())
	if err != nil {
		return 0, err
	}
	for p := range block.Points() {
		saved := readSeries(r)
		r.Require(isSeries(p))
		if r.Err() != nil {
			break
		}
		if saved.standing()&which == 0 {
			continue
		}
		hash, i := g.place(&metric.Series{Kind: p.Kind, ID: p.ID})
		s, at := g.shards[i], address{hash: hash, key: keyOf(p.Kind, p.ID), descriptor: p.Descriptor}
		e := s.table.Find(at.hash, at.key)
		r.Require(e == nil)
		if e != nil {
			break
		}
		if which != OneOff || !s.budget.IsFull() { // a one-off series takes no other's place
			e, _ = s.admit(nil, at, saved.traits&isOwn != 0)
		}
		if e == nil {
			refused++
			continue
		}
		r.Require(s.load(e, p, &saved) == nil)
		if wasCutShort && block.Stamp.Equal(open.Stamp) {
			s.resume(e)
		} else {
			s.catchUp(e, block.Period, open)
		}
	}
	return refused, r.End()
}

func isSeries(p *metric.Point) bool {
	return p.Kind <= metric.Text && p.ID != "" && len(p.ID)+len(p.Meta) < math.MaxUint16/2
}

// savedSeries is what saver.add writes beside a point.
type savedSeries struct {
	series
	detail
	aggregate []byte
}

func readSeries(r *wire.Reader) (saved savedSeries) {
	saved.value, saved.idle = r.Float(), uint32(min(r.Uint(), Forever-1))
	packed := r.Uint()
	saved.idleHistory, saved.flags = idleHistory(packed), metric.Flags(packed>>marksShift)&origin.Marks
	if packed&onlyDeltasBit == 0 {
		saved.flags |= wasSet
	}
	for _, trait := range savedTraits() {
		if r.Bool() {
			saved.traits |= trait
		}
	}
	saved.replaced, saved.flushed, saved.flushedInt = r.Int(), r.Float(), r.Int()
	saved.aggregate = r.Bytes()
	return saved
}

// load fills a series that has just been made.
func (s *shard) load(e *entry, p *metric.Point, saved *savedSeries) error {
	v := &e.Value
	v.value, v.idle, v.idleHistory, v.flags = saved.value, saved.idle, saved.idleHistory, p.Flags|saved.flags
	v.traits |= saved.traits | isStale // the views may have changed
	if p.Meta != "" {
		s.mergeMeta(v, p.Meta, nil, 0)
	}
	if p.Descriptor != nil && v.hasDetail() || saved.replaced != 0 {
		d := s.detailOf(v)
		d.start, d.replaced, d.flushed, d.flushedInt = p.Start, saved.replaced, saved.flushed, saved.flushedInt
		d.latest = p.Time
	}
	if isCumulative(p.Descriptor) {
		splitTotal(v, p, saved)
	}
	r := wire.NewReader(saved.aggregate)
	if p.Kind == metric.Timer {
		s.timers.at(v.state).Merge(p.Summary)
	} else if a := s.aggregateOf(v); a != nil {
		budget := s.stateBudget(e)
		used := budget.Used - a.size()
		a.load(r, p)
		budget.Used = used + a.size()
	}
	return r.End()
}

// catchUp closes the interval in which a series was saved, as the earlier
// process did, and ages it by the time since.
func (s *shard) catchUp(e *entry, saved, open metric.Period) {
	s.sweeping = &sweeper{end: saved.End.UnixNano(), slot: s.group.slotOf(saved.Stamp.UnixNano())}
	s.close(e)
	s.sweeping = nil
	if v := &e.Value; v.epoch != expired {
		away := max(open.Stamp.Sub(saved.Stamp)-open.Interval, 0)
		idle := (float64(v.idle)*saved.Interval.Seconds() + away.Seconds()) / open.Interval.Seconds()
		v.idle = uint32(min(max(idle, 1), Forever-1))
		if _, keep := s.idleLimits(e, time.Now().UnixNano()); v.idle > keep {
			s.expire(e)
		}
	}
}

// RestoreHistory is RestoreSeries for a chunk of Saved.History.
func (g *Group) RestoreHistory(chunk []byte) error {
	r := wire.NewReader(chunk)
	interval := time.Duration(r.Int())
	r.Require(interval > 0)
	read := func() span {
		s := span{r.Int(), r.Int(), r.Word()}
		r.Require(s.first <= s.last)
		if interval != g.options.Interval && s.recent != 0 {
			// Slots have another length now, so all that they may share counts as flushed.
			s = span{g.slotOf(s.first * int64(interval)), g.slotOf(s.last * int64(interval)), math.MaxUint64}
		}
		return s
	}
	// Every chunk has the same span of forgotten series.
	if forgotten := read(); r.Err() == nil && len(g.totals.spans) == 0 {
		g.totals.forgotten = forgotten
	}
	room := max(int(g.options.MaxBytes/2/historySize), minHistory) // the file may be from a larger budget
	for r.More() {
		series, s := r.Word(), read()
		if r.Err() != nil {
			break
		}
		if len(g.totals.spans) < room {
			g.totals.put(series, s)
		} else {
			g.totals.cover(s)
		}
	}
	return r.Err()
}
