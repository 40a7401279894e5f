package shard

import (
	"math"
	"sync/atomic"

	"weir/internal/borrow"
	"weir/internal/table"
	"weir/metric"
	"weir/ring"
)

// warmWindow is the number of records whose memory is fetched together.
const warmWindow = 64

// shard owns some of the series. Only its goroutine touches them.
type shard struct {
	group    *Group
	lanes    []*lane
	work     ring.Bell
	requests chan func()

	store
	// epoch marks the series that belong to the open interval. See sweep.
	epoch    epoch
	sweeping *sweeper

	aggregated, overLimit, samplesOverLimit atomic.Uint64
}

func newShard(g *Group) *shard {
	return &shard{
		group: g, work: ring.NewBell(), requests: make(chan func(), 1),
		store: store{table: table.New[series]()}, epoch: odd,
	}
}

func (s *shard) run() {
	for {
		select {
		case <-s.work:
			s.drain()
		case request, ok := <-s.requests:
			if !ok {
				return
			}
			s.drain()
			request()
		}
	}
}

// drain applies the batches that are waiting now. It leaves later ones, so
// that a busy lane cannot hold up the others or a flush.
func (s *shard) drain() {
	for _, l := range s.lanes {
		for range l.full.Len() {
			b, _ := l.full.Pop()
			s.apply(b, l.own)
			b.reset()
			l.empty.Push(b)
			l.room.Ring()
		}
	}
}

func (s *shard) apply(b *batch, own bool) {
	var refused struct{ lines, samples uint64 }
	text := borrow.String(b.text)
	for i := range b.records {
		if i%warmWindow == 0 {
			s.warm(b.records[i:min(i+warmWindow, len(b.records))])
		}
		r := &b.records[i]
		key, meta := text[:r.keyLen], text[r.keyLen:][:r.metaLen]
		text = text[len(key)+len(meta):]

		e := s.table.Find(r.hash, key)
		if e == nil || e.Value.epoch != s.epoch {
			if e = s.admit(e, r.hash, key, own); e == nil {
				if refused.samples++; refused.samples == 1 {
					s.group.options.OnFull(key[1:])
				}
				if r.lead {
					refused.lines++
				}
				continue
			}
		}
		s.update(&e.Value, r)
		if meta != "" {
			s.mergeMeta(&e.Value, meta)
		}
	}
	if !own {
		s.aggregated.Add(b.lines - refused.lines)
		s.overLimit.Add(refused.lines)
		s.samplesOverLimit.Add(refused.samples)
	}
}

func (s *shard) warm(records []record) {
	var hashes [warmWindow]uint64
	for i := range records {
		hashes[i] = records[i].hash
	}
	s.table.Warm(hashes[:len(records)])
}

// admit brings a series into the open interval, and returns nil if there is no
// room for it. e is its entry, if it has one.
func (s *shard) admit(e *entry, hash uint64, key string, own bool) *entry {
	if e != nil && e.Value.epoch != expired {
		// The sweep has not reached it yet.
		if s.close(e); e.Value.epoch != expired {
			return e
		}
	}
	if !own && !s.group.reserve() {
		return nil
	}
	if e == nil {
		e = s.create(hash, key, s.group)
	} else {
		s.expired--
	}
	e.Value.epoch, e.Value.own = s.epoch, own
	return e
}

func (s *shard) update(v *series, r *record) {
	v.idle, v.flags = 0, r.flags
	switch value := math.Float64frombits(r.value); r.op {
	case metric.Add:
		v.value += value
	case metric.Observe:
		s.timers[v.state].Add(value, r.weight)
	case metric.Replace:
		v.value = value
	case metric.Include:
		s.sets[v.state].Add(r.value)
	}
}
