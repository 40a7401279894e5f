package shard

// takeKnown is the fast path for a sample without an alias, whose series is open
// and needs nothing but the value. It leaves any other to find, and returns nil.
func (s *shard) takeKnown(p *pass) *entry {
	if p.name-p.knownFrom >= len(p.known) {
		s.lookUp(p)
	}
	e := p.known[p.name-p.knownFrom]
	if e == nil || e.Value.epoch != s.epoch || e.Value.traits&isStale != 0 || e.Value.mayBeNarrow() {
		return nil
	}
	p.name++
	return e
}

// mayBeNarrow is false for a series that widen would leave alone, as it does one with a mapping.
func (v *series) mayBeNarrow() bool { return v.detail != 0 && v.detail&(onlyShared|withTTL) == 0 }

// lookUp finds the series of a window of names, except those with meta tags.
func (s *shard) lookUp(p *pass) {
	names := p.batch.names[p.name:min(p.name+window, len(p.batch.names))]
	p.known, p.knownFrom = s.known[:len(names)], p.name
	var hashes [window]uint64
	for i := range names {
		hashes[i] = names[i].hash
	}
	s.table.Guess(hashes[:len(names)], p.known)
	for i, e := range p.known {
		if n := &names[i]; e != nil && (p.batch.hasMeta(n) || e.Key() != p.batch.key(n)) {
			p.known[i] = nil
		}
	}
}
