package streams

import (
	"time"

	"weir/internal/sinks/retention"
	"weir/metric"
)

const (
	// streamSize is the bytes of a stream and its places in the maps of streams and names, beside its ID.
	streamSize = 160
	// displacedSize is those of a place in Table.displaced.
	displacedSize = 48
)

func (s *stream) size(id string) int64 {
	size := int64(streamSize+len(id)) + s.extra.size()
	if s.isDisplaced {
		size += displacedSize
	}
	return size
}

func (e *extra) size() int64 {
	if e == nil {
		return 0
	}
	return 16 + e.histogram.size() + e.previous.size()
}

func (t *Table) silenceOf(s *stream) time.Duration {
	return (time.Duration(t.now) - time.Duration(s.seen)*time.Second).Abs()
}

// expire ends the streams that the agent no longer flushes.
func (t *Table) expire() {
	for id, s := range t.streams {
		if t.hasExpired(s) {
			t.end(id, s)
		}
	}
	for i := range t.origins {
		t.origins[i].isOpen = false
	}
}

func (t *Table) hasExpired(s *stream) bool {
	o := &t.origins[s.origin]
	if s.origin == metric.Relayed { // after that, no point can be older than its last
		return t.silenceOf(s) > time.Duration(maxAge+maxLead)
	}
	return o.isOpen && s.flush != o.flushes && !s.mayPause || t.silenceOf(s) > retention.Silence(o.interval)
}

func (t *Table) end(id string, s *stream) {
	t.emitEnd(id, s, max(t.origins[s.origin].end, s.last+tick))
	t.forget(id, s)
}

func (t *Table) endAll() {
	for id, s := range t.streams {
		t.end(id, s)
	}
}

// SetSpare changes the spare bytes, and evicts what no longer fits. It returns how many of them are in use.
func (t *Table) SetSpare(bytes int64) (used int64) {
	t.budget.Spare = bytes
	t.evict()
	return t.budget.SpareUsed(t.stats.Bytes)
}

// evict brings the table within its allowances and the spare bytes. The streams that have been silent
// longest end first, and then timers shrink. A stream that ends loses no counts: its series begins another.
func (t *Table) evict() {
	t.budget.Settle()
	for _, silence := range []time.Duration{retention.MaxSilence, time.Minute, 0} {
		t.whileTooLarge(func(id string, s *stream) {
			if s.flush != t.origins[s.origin].flushes && t.silenceOf(s) >= silence {
				t.end(id, s)
			}
		})
	}
	t.whileTooLarge(func(_ string, s *stream) { t.shrink(s) })
}

func (t *Table) whileTooLarge(free func(id string, s *stream)) {
	for id, s := range t.streams {
		if !t.budget.MustEvict(t.stats.Bytes) {
			break
		}
		free(id, s)
	}
}

// shrink brings a timer down to the buckets that it was admitted with.
func (t *Table) shrink(s *stream) {
	if s.class != timerClass {
		return
	}
	before := s.extra.size()
	isCoarser := s.extra.histogram.shrink()
	if s.extra.previous != nil && len(s.extra.previous.cells) > reservedBuckets {
		s.extra.previous.cells, isCoarser = nil, true
	}
	if isCoarser {
		t.stats.Coarsened++
	}
	t.stats.Bytes += s.extra.size() - before
}
