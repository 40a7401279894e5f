package shard

import (
	"math"

	"weir/internal/borrow"
	"weir/metric"
)

// window is the number of samples that go through each step together. Memory
// is the cost here, and a short loop over many lets its misses overlap.
const window = 64

// pass is the state of applying one batch.
type pass struct {
	lane *lane
	// The names that are still to come.
	names  []name
	text   string
	warmed int

	refused struct{ lines, samples uint64 }
	// later holds the window's samples for timers and sets.
	later [window]struct{ sample, state uint32 }
}

func (s *shard) apply(b *batch, l *lane) {
	p := pass{lane: l, names: b.names, text: borrow.String(b.text)}
	for rest := b.samples; len(rest) > 0; {
		samples := rest[:min(window, len(rest))]
		rest = rest[len(samples):]
		for _, later := range p.later[:s.update(&p, samples)] {
			if sample := &samples[later.sample]; sample.Op == metric.Observe {
				s.timers[later.state].Add(sample.Value, sample.Weight)
			} else {
				s.sets[later.state].Add(sample.Member)
			}
		}
	}
	if !l.own {
		s.aggregated.Add(b.lines - p.refused.lines)
		s.overLimit.Add(p.refused.lines)
		s.samplesOverLimit.Add(p.refused.samples)
	}
}

// update applies samples to counters and gauges, and returns how many it has
// left for later.
func (s *shard) update(p *pass, samples []metric.Sample) (later int) {
	for i := range samples {
		sample := &samples[i]
		var e *entry
		if known, index := p.lane.aliases.entries, indexOf(sample.Alias); index < len(known) && sample.Op != define {
			e = known[index]
		}
		if e == nil || e.Value.epoch != s.epoch {
			if e = s.find(p, sample); e == nil {
				continue
			}
		}
		// Operations come in no order that a processor could guess, so every
		// sample takes the same steps. Timers and sets never read their value.
		v := &e.Value
		base := math.Float64bits(v.value)
		if sample.Op != metric.Add {
			base = 0
		}
		v.value = math.Float64frombits(base) + float64(sample.Value*sample.Weight) // not fused, so all processors round alike
		v.idle, v.flags = 0, sample.Flags
		p.later[later].sample, p.later[later].state = uint32(i), v.state
		if sample.Op >= metric.Observe {
			later++
		}
	}
	return later
}

// find is the long way to a sample's series. It returns nil if there is nothing to apply.
func (s *shard) find(p *pass, sample *metric.Sample) *entry {
	aliases, index := &p.lane.aliases, indexOf(sample.Alias)
	var at address
	switch {
	case sample.Op == define:
		aliases.define(sample.Alias, s.nextName(p))
		return nil
	case sample.Alias == unaliased:
		at = s.nextName(p)
	default:
		at = aliases.addresses[index]
	}
	e := s.table.Find(at.hash, at.key)
	if e == nil || e.Value.epoch != s.epoch {
		if e = s.admit(e, at, p.lane.own); e == nil {
			s.refuse(p, sample, at.key)
			return nil
		}
	}
	if at.meta != "" {
		s.mergeMeta(&e.Value, at.meta)
	} else if sample.Alias != unaliased {
		aliases.entries[index] = e
	}
	return e
}

func (s *shard) nextName(p *pass) address {
	if p.warmed == 0 {
		var hashes [window]uint64
		p.warmed = min(window, len(p.names))
		for i := range p.warmed {
			hashes[i] = p.names[i].hash
		}
		s.table.Warm(hashes[:p.warmed])
	}
	n := p.names[0]
	at := address{n.hash, p.text[:n.keyLen], p.text[n.keyLen:][:n.metaLen]}
	p.names, p.text, p.warmed = p.names[1:], p.text[len(at.key)+len(at.meta):], p.warmed-1
	return at
}

// admit brings a series into the open interval, and returns nil if there is no
// room for it. e is its entry, if it has one.
func (s *shard) admit(e *entry, at address, own bool) *entry {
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
		e = s.create(at.hash, at.key, s.group)
	} else {
		s.expired--
	}
	e.Value.epoch, e.Value.own = s.epoch, own
	return e
}

func (s *shard) refuse(p *pass, sample *metric.Sample, key string) {
	if p.refused.samples++; p.refused.samples == 1 {
		_, id := splitKey(key)
		s.group.options.OnFull(id)
	}
	if sample.Lead {
		p.refused.lines++
	}
}
