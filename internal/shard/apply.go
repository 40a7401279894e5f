package shard

import (
	"math"
	"strings"
	"time"

	"weir/internal/borrow"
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
	// The names that are still to come.
	names []name
	text  string
	// guesses has the likely entries of the next few names.
	guesses []*entry

	tally tally
	// later holds the window's samples for timers and other aggregates.
	later [window]struct{ sample, state uint32 }
}

func (s *shard) apply(b *batch, l *lane) {
	p := pass{lane: l, batch: b, names: b.names, text: borrow.String(b.text)}
	for ; p.offset < len(b.samples); p.offset += window {
		samples := b.samples[p.offset:min(p.offset+window, len(b.samples))]
		l.aliases.warm(samples)
		for _, later := range p.later[:s.update(&p, samples)] {
			if sample := &samples[later.sample]; sample.op == metric.Observe {
				s.timers[later.state-1].Add(sample.value, sample.weight)
			} else {
				s.aggregates[later.state-1].add(b.sample(p.offset+int(later.sample), &s.sample))
			}
		}
	}
	clear(s.guesses[:])
	if !l.own {
		s.counts.add(b.lines, &p.tally)
	}
}

// update applies samples to counters and gauges, and returns how many it has
// left for later.
func (s *shard) update(p *pass, samples []record) (later int) {
	for i := range samples {
		sample := &samples[i]
		var e *entry
		if known, index := p.lane.aliases.entries, indexOf(sample.alias); index < len(known) && sample.op < metric.Relay {
			e = known[index]
		}
		if e == nil || e.Value.epoch != s.epoch {
			if e = s.find(p, p.offset+i); e == nil {
				continue
			}
		}
		// Operations come in no order that a processor could guess, so every
		// sample takes the same steps. Other aggregates pay no heed to the value.
		v := &e.Value
		base := math.Float64bits(v.value)
		if sample.op != metric.Add {
			base = 0
		}
		v.value = math.Float64frombits(base) + float64(sample.value*sample.weight) // not fused, so all processors round alike
		v.idle, v.flags = 0, sample.flags
		p.later[later].sample, p.later[later].state = uint32(i), v.state
		if v.state != 0 {
			later++
		}
	}
	return later
}

// find is the long way to a sample's series. It returns nil if there is nothing to apply.
func (s *shard) find(p *pass, i int) *entry {
	sample := &p.batch.samples[i]
	aliases, index := &p.lane.aliases, indexOf(sample.alias)
	var at address
	var text string
	var e *entry
	if sample.alias == unaliased || sample.op == define {
		e, text = s.nextName(p, &at)
	} else {
		at = aliases.addresses[index]
	}
	switch sample.op {
	case define:
		aliases.define(sample.alias, at)
		return nil
	case metric.Relay:
		s.relay(p, p.batch.sample(i, &s.sample), at, text)
		return nil
	}
	if e == nil || e.Key() != at.key {
		e = s.table.Find(at.hash, at.key)
	}
	if e == nil || e.Value.epoch != s.epoch {
		var why Refusal
		if e, why = s.admit(e, at, p.lane.own); e == nil {
			s.refused.offer(at)
			s.refuse(p, sample.lead, at, why)
			return nil
		}
	}
	if e.Value.traits&isStale != 0 {
		s.review(e, at.descriptor, sample.flags)
	}
	if e.Value.detail != 0 && at.descriptor == nil {
		s.widen(e)
	}
	if at.meta != "" {
		s.mergeMeta(&e.Value, at.meta, aliases, index)
	}
	if sample.alias != unaliased {
		aliases.entries[index] = e
	} else if text != "" {
		attachments, dropped, _ := strings.Cut(text, "\n")
		s.timers[e.Value.state-1].Note(metric.Exemplar{Value: sample.value, Time: time.Now().UnixNano(), Attachments: attachments, Dropped: dropped})
	}
	return e
}

// nextName sets at, and returns the entry that most likely has its key, if any.
func (s *shard) nextName(p *pass, at *address) (guess *entry, text string) {
	if len(p.guesses) == 0 {
		var hashes [window]uint64
		p.guesses = s.guesses[:min(window, len(p.names))]
		for i := range p.guesses {
			hashes[i] = p.names[i].hash
		}
		s.table.Guess(hashes[:len(p.guesses)], p.guesses)
	}
	n := &p.names[0]
	at.hash, at.key, at.meta, at.descriptor = n.hash, p.text[:n.keyLen], p.text[n.keyLen:][:n.metaLen], n.descriptor
	guess, rest := p.guesses[0], p.text[len(at.key)+len(at.meta):]
	p.names, p.text, p.guesses = p.names[1:], rest[n.textLen:], p.guesses[1:]
	return guess, rest[:n.textLen]
}

// admit brings a series into the open interval, or says why there is no room
// for it. e is its entry, if it has one.
func (s *shard) admit(e *entry, at address, own bool) (*entry, Refusal) {
	if e != nil && e.Value.epoch != expired {
		// The sweep has not reached it yet.
		if s.close(e); e.Value.epoch != expired {
			return e, 0
		}
	}
	if own {
		e = s.create(e, at)
		e.Value.traits |= isOwn
		return e, 0
	}
	if why, ok := s.findPlace(); !ok {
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
	}
	s.open(e, at.descriptor)
	e.Value.epoch = s.epoch
	return e
}
