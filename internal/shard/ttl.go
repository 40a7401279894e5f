package shard

import (
	"strings"
	"time"
	"unsafe"

	"weir/metric"
)

// A series whose mapping has a TTL expires at the first flush after that has passed. If a sample comes first,
// the series starts anew. A scrape then shows only what came since, but other sinks must get the whole
// interval. So its earlier values are set aside until the flush.

// lapsed is what a counter or a timer had in the open interval before its TTL passed.
type lapsed struct {
	contents
	start int64
}

// lapsedSize is the bytes of a lapsed beside its key, with its place in the map and its second point.
const lapsedSize = int64(unsafe.Sizeof(lapsed{})) + timerSize + 48 + describedSize

func (v *series) hasTTL() bool { return v.detail&withTTL != 0 }

func (d *detail) hasLapsed(now int64) bool { return now-d.latest > int64(d.descriptor.Mapping.TTL) }

// limitsByTTL is idleLimits for a series that has a TTL.
func (s *shard) limitsByTTL(v *series, now int64) (repeat, keep uint32) {
	switch {
	case s.detailOf(v).hasLapsed(now):
		return 0, 0
	case v.flags&metric.Once != 0:
		return 0, Forever
	}
	return Forever, Forever
}

// now reads the clock once a batch.
func (p *pass) now() int64 {
	if p.time == 0 {
		p.time = time.Now().UnixNano()
	}
	return p.time
}

// touch readies a series that has a TTL for a sample.
func (s *shard) touch(e *entry, now int64) {
	d := s.detailOf(&e.Value)
	if d.hasLapsed(now) && !d.descriptor.Cumulative { // a view's running total goes on until it expires
		s.startAnew(e, now)
	}
	d.latest = now
}

func (s *shard) startAnew(e *entry, now int64) {
	v := &e.Value
	switch kind, _ := splitKey(e.Key()); {
	case kind == metric.Gauge:
		v.value = 0
		if n, ok := s.aggregateOf(v).(*integer); ok {
			*n = integer{}
		}
	case v.idle == 0 && (kind == metric.Counter || kind == metric.Timer):
		s.setAside(e)
	}
	s.detailOf(v).start = now
}

// setAside empties a series. If memory is short the values stay, so a scrape shows too much and nothing is lost.
func (s *shard) setAside(e *entry) {
	was := s.mergeLapsed(e)
	if was == nil && s.budget.Used >= s.budget.Limit {
		return
	}
	if was == nil {
		was = &lapsed{start: s.detailOf(&e.Value).start}
	}
	was.contents = s.takeContents(e, s.descriptorOf(&e.Value))
	if s.lapsed == nil {
		s.lapsed = map[string]*lapsed{}
	}
	s.lapsed[strings.Clone(e.Key())] = was
	s.budget.Used += lapsedSize + int64(len(e.Key()))
}

// mergeLapsed gives a series back the values that were set aside. It returns nil if there were none.
func (s *shard) mergeLapsed(e *entry) *lapsed {
	was := s.lapsed[e.Key()]
	if was == nil {
		return nil
	}
	delete(s.lapsed, e.Key())
	s.budget.Used -= lapsedSize + int64(len(e.Key()))
	s.addContents(&was.contents, e)
	return was
}

// closeRevived is close for a series with values set aside. See Flushed.Revived.
func (s *shard) closeRevived(e *entry) {
	v, w := &e.Value, s.sweeping
	if !v.hasTTL() { // since a reload
		s.mergeLapsed(e)
		s.close(e)
		return
	}
	s.read(e, &w.point, &w.summary)
	w.revived.Add(&w.point)
	start := s.detailOf(v).start
	s.detailOf(v).start = s.mergeLapsed(e).start
	s.close(e)
	if v.epoch != expired {
		s.detailOf(v).start = start
	}
}
