package totals

import (
	"hash/maphash"
	"strings"

	"weir/internal/sinks/prometheus/naming"
	"weir/tags"
)

// familySize is the bytes of a family in its map.
const familySize = 32

// families gives each name one type, for as long as it has series. It holds only the series
// without a weir_id, since that label keeps the others apart.
type families struct {
	seed   maphash.Seed
	byHash map[uint64]family // of the name
}

type family struct {
	series int32
	kind   MetricType
	isOwn  bool
}

func (f *families) hash(name, suffix string) uint64 {
	var h maphash.Hash
	h.SetSeed(f.seed)
	h.WriteString(name)
	h.WriteString(suffix)
	return h.Sum64()
}

// add counts a new series, unless its name has another type or is that of another family's lines.
// It returns the bytes that this takes.
func (f *families) add(id string, kind MetricType, isOwn bool) (bytes int64, ok bool) {
	if naming.HasIdentity(id) {
		return 0, true
	}
	name, _ := tags.Split(id)
	hash := f.hash(name, "")
	found, exists := f.byHash[hash]
	if exists && (found.kind != kind || found.isOwn != isOwn) || !exists && f.clashes(name, kind) {
		return 0, false
	}
	f.byHash[hash] = family{found.series + 1, kind, isOwn}
	if !exists {
		bytes = familySize
	}
	return bytes, true
}

func (f *families) clashes(name string, kind MetricType) bool {
	for _, suffix := range [...]string{"_sum", "_count", "_bucket"} {
		if stem, ok := strings.CutSuffix(name, suffix); ok && f.byHash[f.hash(stem, "")].kind.hasSuffix(suffix) {
			return true
		}
		if kind.hasSuffix(suffix) && f.byHash[f.hash(name, suffix)].series > 0 {
			return true
		}
	}
	return false
}

func (k MetricType) hasSuffix(suffix string) bool {
	return k == Histogram || k == GaugeHistogram || k == Summary && suffix != "_bucket"
}

// remove returns the bytes that it frees.
func (f *families) remove(id string) (bytes int64) {
	if len(f.byHash) == 0 || naming.HasIdentity(id) {
		return 0
	}
	name, _ := tags.Split(id)
	hash := f.hash(name, "")
	found, exists := f.byHash[hash]
	if found.series > 1 {
		found.series--
		f.byHash[hash] = found
	} else if exists {
		delete(f.byHash, hash)
		bytes = familySize
	}
	return bytes
}

func (f *families) size() int64 { return familySize * int64(len(f.byHash)) }
