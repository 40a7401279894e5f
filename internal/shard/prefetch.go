package shard

import (
	"unsafe"

	"weir/internal/memory/prefetch"
	"weir/internal/table"
	"weir/metric"
)

// prefetchStep is the number of series that are asked for at once, between the work on others.
const prefetchStep = 4

// locate sets ahead for a window of samples, as table.Guess does for those without an alias.
// What it leaves of the window before does no harm.
func (p *pass) locate(s *shard, samples []record) {
	samples = samples[:min(len(samples), window)]
	var found [window]int32
	positions, series := p.lane.aliases.positions, s.table
	for i := range samples {
		if index := indexOf(samples[i].alias); index < len(positions) {
			found[i%window] = positions[index]
		}
	}
	for i, position := range found[:len(samples)] {
		if position > 0 {
			v := &series.At(table.Position(position)).Value
			p.ahead[2*i], p.ahead[2*i+1] = unsafe.Pointer(v), unsafe.Add(unsafe.Pointer(v), unsafe.Sizeof(*v)-1)
		}
	}
}

// prefetchDetails loads what touch needs, for the series that locate has found.
func (s *shard) prefetchDetails(p *pass) {
	var details [window]unsafe.Pointer
	for i := range details {
		if v := (*series)(p.ahead[2*i]); v != nil && v.hasTTL() {
			details[i] = unsafe.Pointer(&s.details[v.detail&placeMask-1])
		}
	}
	prefetch.All(details[:])
}

// prefetchStates loads the timers and sets of the first n samples that a pass has left for later.
func (s *shard) prefetchStates(p *pass, samples []record, n int) {
	var space [window]*metric.Distribution
	timers := space[:0]
	for _, later := range p.later[:n] {
		if samples[later.sample].op == metric.Observe {
			timers = append(timers, s.timers.at(later.state))
		}
	}
	metric.PrefetchDistributions(timers)
	if len(timers) < n {
		s.prefetchSets(p, samples, n)
	}
}

// prefetchSets has a short loop for each step that may miss the cache, so that the misses overlap.
func (s *shard) prefetchSets(p *pass, samples []record, n int) {
	var (
		states  [window]uint32
		hashes  [window]uint64
		sets    [window]*set
		members [window]*metric.Members
	)
	count := 0
	for _, later := range p.later[:n] {
		if samples[later.sample].op == metric.Include {
			states[count], hashes[count] = later.state, p.batch.rare[p.offset+int(later.sample)].whole
			count++
		}
	}
	for i, state := range states[:count] {
		sets[i], _ = s.aggregates[state-1].(*set)
	}
	for i, set := range sets[:count] {
		if set == nil {
			return
		}
		members[i] = &set.members
	}
	metric.PrefetchMembers(members[:count], hashes[:count])
}
