package store

import (
	"cmp"
	"encoding/binary"
	"slices"
	"strings"
)

// sortFamilies merges the new families into the sorted ones.
func (s *Store) sortFamilies() {
	if len(s.added) == 0 {
		return
	}
	added := make([]keyedFamily, len(s.added))
	for i, f := range s.added {
		added[i].family = f
	}
	sortFrom(added, 0)
	merged, rest := make([]*family, 0, len(s.sorted)+len(added)), s.sorted
	for _, f := range added {
		before, _ := slices.BinarySearchFunc(rest, f.Name, func(f *family, name string) int { return strings.Compare(f.Name, name) })
		merged, rest = append(append(merged, rest[:before]...), f.family), rest[before:]
	}
	merged = append(merged, rest...)
	s.sorted, s.added = merged, nil
}

// A keyedFamily has eight bytes of its name at hand, so that a comparison costs no cache miss.
type keyedFamily struct {
	*family
	key uint64
}

// sortFrom sorts distinct names that are alike up to an offset.
func sortFrom(all []keyedFamily, offset int) {
	for i, f := range all {
		var piece [8]byte
		copy(piece[:], f.Name[min(offset, len(f.Name)):])
		all[i].key = binary.BigEndian.Uint64(piece[:])
	}
	slices.SortFunc(all, func(a, b keyedFamily) int { return cmp.Compare(a.key, b.key) })
	for len(all) > 0 {
		alike := 1
		for alike < len(all) && all[alike].key == all[0].key {
			alike++
		}
		if alike > 1 && all[0].key != 0 {
			sortFrom(all[:alike], offset+8)
		}
		all = all[alike:]
	}
}
