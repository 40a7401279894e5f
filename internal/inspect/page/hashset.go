package page

// A hashSet is an open-addressed table of a fixed size. The high half of a hash picks the slot, and
// the low half is kept there, so about one look-up in a billion finds a hash that was not added.
type hashSet struct {
	slots []uint32 // 0 if empty
	room  int      // the hashes that may still be added
}

// newHashSet returns a set with room for so many hashes, or for as many as fit in the bytes.
func newHashSet(hashes uint64, bytes int) hashSet {
	const slotBytes = 4
	size := int(min(2*hashes+1, uint64(bytes/slotBytes)))
	return hashSet{make([]uint32, size), size * 3 / 4}
}

// find returns the slot that has a hash, or else the empty one for it.
func (s *hashSet) find(hash uint64) (slot *uint32, kept uint32) {
	kept = max(uint32(hash), 1)
	i := int(hash >> 32 * uint64(len(s.slots)) >> 32)
	for s.slots[i] != 0 && s.slots[i] != kept {
		i = (i + 1) % len(s.slots)
	}
	return &s.slots[i], kept
}

func (s *hashSet) has(hash uint64) bool {
	slot, _ := s.find(hash)
	return *slot != 0
}

// add needs room.
func (s *hashSet) add(hash uint64) {
	slot, kept := s.find(hash)
	*slot = kept
	s.room--
}
