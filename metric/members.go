package metric

// Members counts the distinct members of a set: exactly up to a limit, and
// then in 16 KiB with a standard error of 0.81%. It keeps 64-bit hashes, not
// the members' text.
type Members struct {
	limit  int
	exact  map[uint64]struct{}
	sketch *hyperLogLog
}

// NewMembers returns an empty set that is exact up to limit members.
func NewMembers(limit int) Members { return Members{limit: limit} }

// HashMember returns the hash that stands for a member. It is the same in
// every process, so that sets from different ones can be merged.
func HashMember(member string) uint64 {
	h := mix(uint64(len(member))) // unmixed, the length could cancel against the first byte
	for ; len(member) >= 8; member = member[8:] {
		h = mix(h ^ littleEndian(member))
	}
	var rest uint64
	for i := range len(member) {
		rest = rest<<8 | uint64(member[i])
	}
	return mix(h ^ rest)
}

// mix is a bijection in which each bit of x sways every bit of the result,
// with the constants of SplitMix64.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Add includes the member with the given hash.
func (m *Members) Add(hash uint64) {
	if m.sketch != nil {
		m.sketch.add(hash)
		return
	}
	if m.exact == nil {
		m.exact = map[uint64]struct{}{}
	}
	m.exact[hash] = struct{}{}
	if len(m.exact) > m.limit {
		m.fold()
	}
}

func (m *Members) fold() {
	if m.sketch == nil {
		m.sketch = new(hyperLogLog)
	}
	for hash := range m.exact {
		m.sketch.add(hash)
	}
	m.exact = nil
}

// Merge includes every member of other.
func (m *Members) Merge(other *Members) {
	if other.sketch != nil {
		m.fold()
		m.sketch.merge(other.sketch)
	}
	for hash := range other.exact {
		m.Add(hash)
	}
}

// Count returns the number of distinct members.
func (m *Members) Count() float64 {
	if m.sketch != nil {
		return m.sketch.estimate()
	}
	return float64(len(m.exact))
}

// Reset empties the set and frees its memory.
func (m *Members) Reset() { *m = NewMembers(m.limit) }
