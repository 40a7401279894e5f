package shard

import (
	"math"
	"strings"
	"time"
	"unsafe"

	"weir/internal/memory/prefetch"
	"weir/internal/table"
	"weir/metric"
)

// window is the number of samples that go through each step together. Memory
// is the cost here, and a short loop over many lets its misses overlap.
const window = table.MaxGuess

// pass is the state of applying one batch.
type pass struct {
	lane   *lane
	batch  *batch
	offset int // of the window
	name   int // the next of the batch's names
	// known has the series of a few names, from that index on. See lookUp.
	known     []*entry
	knownFrom int

	// ahead has both ends of the series of the next window's samples, which may lie in two cache lines.
	ahead [2 * window]unsafe.Pointer

	time         int64 // see now
	hasReadClock bool  // see exemplar
	tally        tally
	// later holds the window's samples for timers and other aggregates.
	later [window]struct {
		sample, state uint32
		entry         *entry
	}
}

func (s *shard) apply(b *batch, l *lane) {
	p := pass{lane: l, batch: b}
	for i := range b.names {
		s.table.Warm(b.names[i].hash)
	}
	p.locate(s, b.samples)
	prefetch.All(p.ahead[:])
	for ; p.offset < len(b.samples); p.offset += window {
		samples := b.samples[p.offset:min(p.offset+window, len(b.samples))]
		if s.hasHadTTL {
			s.prefetchDetails(&p)
		}
		p.locate(s, b.samples[p.offset+len(samples):])
		if b.hasRelayed {
			l.aliases.copies.prefetchRelayed(samples)
		}
		left := s.update(&p, samples)
		s.prefetchStates(&p, samples, left)
		s.addToStates(&p, samples, left)
	}
	l.aliases.settle()
	clear(s.known[:])
	if !l.own {
		s.counts.add(b.lines, &p.tally)
	}
}

// exemplar reads the clock once a batch. Each exemplar is then a nanosecond after the one
// before, so that a roll-up can tell which came last.
func (s *shard) exemplar(p *pass, i int) metric.Exemplar {
	s.exemplarTime++
	if !p.hasReadClock {
		p.hasReadClock = true
		now := p.now()
		isSetBack := s.exemplarTime-now > int64(time.Second)
		if now > s.exemplarTime || isSetBack {
			s.exemplarTime = now
		}
	}
	attachments, dropped, _ := strings.Cut(p.batch.textOf(i), "\n")
	return metric.Exemplar{Value: p.batch.samples[i].value, Time: s.exemplarTime, Attachments: attachments, Dropped: dropped}
}

// update applies samples to counters and gauges, and returns how many it has
// left for later.
func (s *shard) update(p *pass, samples []record) (later int) {
	for i := range samples {
		if i%prefetchStep == 0 {
			prefetch.All(p.ahead[2*i:][:2*prefetchStep])
		}
		sample := &samples[i]
		var e *entry
		if positions, index := p.lane.aliases.positions, indexOf(sample.alias); index < len(positions) && positions[index] > 0 && sample.op < metric.Relay {
			e = s.table.At(table.Position(positions[index]))
		} else if sample.alias == unaliased && sample.op < metric.Relay {
			e = s.takeKnown(p)
		}
		if e == nil || e.Value.epoch != s.epoch {
			e = s.find(p, p.offset+i)
			if e == nil {
				continue
			}
		}
		if e.Value.hasTTL() {
			s.touch(e, p.now())
		}
		// Operations come in no order that a processor could guess, so every
		// sample takes the same steps. Other aggregates ignore the value.
		v := &e.Value
		var replaced uint64 // a mask
		if sample.op != metric.Add {
			replaced = math.MaxUint64
		}
		v.value = math.Float64frombits(math.Float64bits(v.value)&^replaced) + float64(sample.value*sample.weight) // not fused, so all processors round alike
		v.idle, v.flags = 0, sample.flags&^wasSet|(v.flags|metric.Flags(replaced))&lastingFlags|positiveFlag(sample.value)
		p.later[later].sample, p.later[later].state, p.later[later].entry = uint32(i), v.state, e
		if v.state != 0 {
			later++
		}
	}
	return later
}

// addToStates adds the first n samples of p.later to their timers, sets and other aggregates.
func (s *shard) addToStates(p *pass, samples []record, n int) {
	for _, later := range p.later[:n] {
		i, sample := p.offset+int(later.sample), &samples[later.sample]
		if sample.hasText && sample.op == metric.Observe {
			s.timers.at(later.state).Note(s.exemplar(p, i))
		}
		switch {
		case sample.op != metric.Observe:
			s.aggregates[later.state-1].add(p.batch.sample(i, &s.sample))
		case s.isOutOfGrowth():
			s.withExtraGrowth(later.entry, func(timer *metric.Distribution) { timer.AddWeighted(sample.value, sample.weight) })
		case later.entry.Value.detail != 0:
			s.timers.at(later.state).AddWeighted(sample.value, sample.weight)
		default:
			s.timers.at(later.state).Add(sample.value, sample.weight)
		}
	}
}

// find is the slow path to a sample's series. It returns nil if there is nothing to apply.
func (s *shard) find(p *pass, i int) *entry {
	sample := &p.batch.samples[i]
	aliases, index := &p.lane.aliases, indexOf(sample.alias)
	var at address
	switch {
	case sample.op == releaseAlias:
		aliases.release(index)
		return nil
	case sample.op == forgetAliases:
		aliases.forgetAll()
		return nil
	case sample.op == defineAlias:
		aliases.define(index, p.nextAddress())
		return nil
	case sample.alias == unaliased:
		at = p.nextAddress()
	default:
		at = s.addressOf(aliases, index)
	}
	if sample.op == metric.Relay {
		s.relay(p, p.batch.sample(i, &s.sample), at, p.batch.textOf(i))
		return nil
	}
	e := s.table.Find(at.hash, at.key)
	if e == nil || e.Value.epoch != s.epoch {
		var why Refusal
		e, why = s.admit(e, at, p.lane.own)
		if e == nil {
			s.foldOrRefuse(p, i, at, why)
			aliases.noteOrphan(index)
			return nil
		}
	}
	if e.Value.traits&isStale != 0 {
		s.reshape(e, at.descriptor, sample.flags)
	}
	if e.Value.detail != 0 && at.descriptor == nil {
		s.widen(e)
	}
	if at.meta != "" {
		s.mergeMeta(&e.Value, at.meta, aliases, index)
	}
	if sample.alias != unaliased {
		aliases.attach(index, at, s.table.PositionOf(at.hash, e))
	}
	return e
}

func (p *pass) nextAddress() address {
	p.name++
	return p.batch.address(&p.batch.names[p.name-1])
}

// admit brings a series into the open interval, or says why there is no place for it. e is its entry, if it
// has one. own says that it is one of the agent's own series, which no limit applies to.
func (s *shard) admit(e *entry, at address, own bool) (*entry, Refusal) {
	if e != nil && e.Value.epoch != expired {
		// The sweep has not reached it yet.
		s.close(e)
		if e.Value.epoch != expired {
			return e, 0
		}
	}
	if own {
		e = s.create(e, at)
		e.Value.traits |= isOwn
		return e, 0
	}
	why, ok := s.findPlace(at)
	if !ok {
		return nil, why
	}
	return s.create(e, at), 0
}

// create makes a series that has been given a place.
func (s *shard) create(e *entry, at address) *entry {
	if e == nil {
		e = s.table.Insert(at.hash, at.key)
	} else {
		s.expired--
		s.expiredBytes -= expiredSize(e)
	}
	s.open(e, at.descriptor)
	e.Value.epoch = s.epoch
	return e
}
