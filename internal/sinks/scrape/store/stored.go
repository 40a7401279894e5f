package store

import (
	"errors"
	"io"
	"math"

	"weir/internal/disk/record"
	"weir/internal/disk/wire"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/table"
	"weir/metric"
	"weir/tags"
)

// The file is described in docs/formats.md. The first byte of a record says what it holds.
const (
	seriesRecord, sourcesRecord, endRecord = 'S', 'R', 'E'
	// recordSize is where a record is closed, and so about what one fault costs.
	recordSize = 64 << 10
)

// Errors of Load.
var (
	ErrDamaged = errors.New("the file is damaged")
	ErrNoRoom  = errors.New("totals_size leaves no room for some of them")
)

// A saver groups items into records.
type saver struct {
	to            io.Writer
	item, framing wire.Writer
	records       uint64
	err           error
}

// next returns where to write an item of a kind.
func (s *saver) next(kind byte) *wire.Writer {
	if len(s.item) >= recordSize || len(s.item) > 0 && s.item[0] != kind {
		s.closeRecord()
	}
	if len(s.item) == 0 {
		s.item = append(s.item, kind)
		s.records++
	}
	return &s.item
}

func (s *saver) closeRecord() {
	s.framing, s.item = record.Append(s.framing[:0], s.item), s.item[:0]
	if s.err == nil {
		_, s.err = s.to.Write(s.framing)
	}
}

// Save writes all that a later process needs to go on. The latest update must have been a flush.
func (s *Store) Save(to io.Writer) error {
	s.mu.RLock()
	defer s.mu.RUnlock()
	out := saver{to: to}
	for e := range s.series.All() {
		s.saveSeries(out.next(seriesRecord), e)
	}
	for key, src := range s.lasting {
		saveSource(out.next(sourcesRecord), key, src)
	}
	end := out.next(endRecord)
	end.Uint(out.records)
	out.closeRecord()
	return out.err
}

// Load reads what Save wrote into a new store. It keeps what it can, even if it returns an error.
func (s *Store) Load(from io.Reader) error {
	s.mu.Lock()
	var found, promised uint64
	err := record.Scan(from, func(payload []byte) bool {
		r := wire.NewReader(payload)
		kind := r.Uint()
		for r.More() && r.Err() == nil {
			switch kind {
			case seriesRecord:
				s.loadSeries(r)
			case sourcesRecord:
				s.loadSource(r)
			case endRecord:
				promised = r.Uint()
			default: // a later release's
				r.Rest()
			}
		}
		if r.Err() == nil {
			found++
		}
		return true
	})
	s.sortFamilies()
	stats := s.stats
	s.mu.Unlock()
	s.publish(stats, "", s.options.Log)
	switch {
	case err != nil:
		return err
	case found != promised || found == 0:
		return ErrDamaged
	case stats.LeftOut.Full > 0:
		return ErrNoRoom
	}
	return nil
}

func (s *Store) saveSeries(w *wire.Writer, e *entry) {
	v, f := &e.Value, s.familyOf(e.Key())
	w.Text(e.Key())
	w.Uint(uint64(v.typ))
	w.Bool(v.isOwn)
	w.Bool(v.isMerged)
	w.Bool(v.givesHelp)
	w.Word(v.source)
	w.Float(v.value)
	w.Int(v.created)
	w.Int(v.hidesAt)
	w.Uint(uint64(v.keptUntil))
	isFirst := s.series.At(f.members[0]) == e
	w.Bool(isFirst || v.givesHelp)
	if isFirst || v.givesHelp {
		w.Text(f.Help)
		w.Text(f.Unit)
	}
	if v.timer != 0 {
		saveTimer(w, s.timers.at(v.timer))
	}
}

func (s *Store) loadSeries(r *wire.Reader) {
	id, typ := r.Text(), r.Uint()
	v := series{
		typ: exposition.Type(typ), isOwn: r.Bool(), isMerged: r.Bool(), givesHelp: r.Bool(),
		source: r.Word(), value: r.Float(), created: r.Int(), hidesAt: r.Int(), keptUntil: uint32(r.Uint()),
	}
	var help, unit string
	isDescribed := r.Bool()
	if isDescribed {
		help, unit = r.Text(), r.Text()
	}
	var t timer
	if isTimer(v.typ) {
		s.loadTimer(r, &t)
	}
	name, _ := tags.Split(id)
	r.Require(typ <= uint64(exposition.GaugeHistogram) && name != "" && len(id) <= table.MaxKey)
	if r.Err() != nil || s.series.Find(s.hash(id), id) != nil || s.clashing(name, v.typ, v.isOwn) != nil {
		return
	}
	if s.stats.Bytes+s.newSize(id, v.typ) > s.options.Memory.MaxBytes {
		s.stats.LeftOut.Full++
		return
	}
	s.allowed += s.allowance(v.typ, metric.Aggregated, id)
	if n := s.insert(id, v).timer; n != 0 {
		*s.timers.at(n) = t
		s.stats.Bytes += t.size() - timerReserve
	}
	if f := s.families[name]; isDescribed {
		f.Help, f.Unit = help, unit
	}
}

func saveSource(w *wire.Writer, key uint64, src *source) {
	w.Word(key)
	w.Float(src.value)
	w.Int(src.start)
	w.Int(src.time)
	w.Uint(uint64(src.keptUntil))
	w.Bool(src.timer != nil)
	o := src.timer
	if o == nil {
		return
	}
	w.Uint(o.count)
	w.Float(o.events)
	w.Float(o.sum)
	saveList(w, o.samples, w.Float)
	saveList(w, o.buckets, func(b metric.Bucket) {
		w.Int(int64(b.Index))
		w.Uint(b.Count)
	})
	saveList(w, o.bins, w.Uint)
}

func (s *Store) loadSource(r *wire.Reader) {
	key := r.Word()
	src := &source{value: r.Float(), start: r.Int(), time: r.Int(), keptUntil: uint32(r.Uint())}
	if r.Bool() {
		src.timer = &observed{
			count: r.Uint(), events: r.Float(), sum: r.Float(), samples: loadList(r, r.Float),
			buckets: loadList(r, func() metric.Bucket { return metric.Bucket{Index: int32(r.Int()), Count: r.Uint()} }),
			bins:    loadList(r, r.Uint),
		}
	}
	r.Require(!math.IsNaN(src.value))
	if r.Err() == nil && s.lasting[key] == nil {
		s.lasting[key] = src
		s.stats.Bytes += src.size()
	}
}
