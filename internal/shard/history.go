package shard

// minHistory is the number of series that a history can always hold.
const minHistory = 1 << 16

// history remembers the time slots (see slotOf) in which each series has had a total flushed, even after the
// series has expired. When it no longer knows, it answers yes: a refused point is counted, whereas an
// overwritten total would be lost silently.
type history struct {
	spans map[uint64]span // by the series' hash
	// forgotten covers the slots of every series that was dropped to keep the history bounded.
	forgotten span
	noted     [2]int // the totals of this flush and of the one before
}

// A span is exact for a series' last 64 slots. Every earlier slot since the first counts as flushed.
type span struct {
	first, last int64
	recent      uint64 // bit n is for the slot last-n; all zero if the span is empty
}

func (s span) with(slot int64) span {
	if s.recent == 0 {
		return span{slot, slot, 1}
	}
	if slot > s.last {
		s.last, s.recent = slot, s.recent<<(slot-s.last)
	}
	s.first, s.recent = min(s.first, slot), s.recent|1<<(s.last-slot)
	return s
}

func (s span) has(slot int64) bool {
	age := s.last - slot
	return s.recent != 0 && s.first <= slot && age >= 0 && (age >= 64 || s.recent>>age&1 != 0)
}

// note records a flush. The history holds up to twice as many series as are live.
func (h *history) note(series uint64, slot int64, live int) {
	h.put(series, h.spans[series].with(slot))
	if len(h.spans) > max(2*live, minHistory) {
		h.forget(slot)
	}
}

func (h *history) put(series uint64, s span) {
	if h.spans == nil {
		h.spans = map[uint64]span{}
	}
	h.spans[series] = s
}

// forget makes room. It keeps the series of this flush and the one before, as far as they fit.
func (h *history) forget(slot int64) {
	room := len(h.spans) * 3 / 4
	for series, s := range h.spans {
		if (s.last == slot || s.last == slot-1) && room > 0 {
			room--
			continue
		}
		h.cover(s)
		delete(h.spans, series)
	}
}

// cover makes a span's slots count as flushed for every series.
func (h *history) cover(s span) {
	h.forgotten = h.forgotten.with(s.first).with(s.last)
	h.forgotten.recent = 1<<64 - 1
}

func (h *history) has(series uint64, slot int64) bool {
	return h.spans[series].has(slot) || h.forgotten.has(slot)
}
