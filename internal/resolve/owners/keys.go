package owners

import "hash/maphash"

// Keys is a hash of a set of label keys. It serves only Count. Zero is for keys that are not known.
type Keys uint32

// NoKeys is the empty set.
const NoKeys Keys = 1

// With adds a key that the set lacks. The order does not matter.
func (r *Registry) With(keys Keys, key string) Keys {
	return keys + Keys(maphash.String(r.seed, key))<<1 // stays odd, and so is never zero
}

// addOtherKeys counts a set of keys that is not a name's first, while there is room.
func (r *Registry) addOtherKeys(name uint64, t Type, keys Keys) {
	pair := name ^ uint64(keys)
	_, isKnown := r.otherKeys[pair]
	if !isKnown && len(r.otherKeys) < r.maxNames/8 {
		r.otherKeys[pair] = struct{}{}
		r.otherCounts[t]++
	}
}
