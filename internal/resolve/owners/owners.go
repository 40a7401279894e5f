// Package owners records which type of metric has each Prometheus name. As in statsd_exporter, the first to use it keeps it.
package owners

import (
	"cmp"
	"hash/maphash"
	"strings"
	"sync"
	"sync/atomic"
)

// A Type is that of a family on a Prometheus page.
type Type uint8

// The types. A set is shown as a gauge, but cannot share a series with one.
const (
	None Type = iota
	Counter
	Gauge
	Set
	Summary
	Histogram
)

func (t Type) String() string {
	return [...]string{"none", "counter", "gauge", "set", "summary", "histogram"}[t]
}

// suffixes returns the endings of the other names that a family takes up.
func (t Type) suffixes() []string {
	switch t {
	case Summary:
		return allSuffixes[:2]
	case Histogram:
		return allSuffixes[:]
	}
	return nil
}

var allSuffixes = [...]string{"_sum", "_count", "_bucket"}

// bytesPerName is for a slot of 16 bytes in a map that has just doubled, and a share of otherKeys.
const bytesPerName = 43

// A Registry is for any number of goroutines. It keeps a seeded 64-bit hash in place of each name.
// When it is full, new names are let through without an owner until Sweep makes room.
type Registry struct {
	seed    maphash.Seed
	version atomic.Uint64

	mu          sync.Mutex
	names       map[uint64]owner
	counts      [Histogram + 1]int  // of names, by type
	otherKeys   map[uint64]struct{} // see keys.go
	otherCounts [Histogram + 1]int  // of otherKeys, by type
	maxNames    int
	overflowed  bool // since the last sweep
	hasReplaced bool // see TakeReplaced
}

type owner struct {
	typ    Type
	isUsed bool // since the sweep began
	yields yielding
	keys   Keys // of its first series
}

// New returns a registry that takes at most so many bytes.
func New(maxBytes int) *Registry {
	return &Registry{seed: maphash.MakeSeed(), names: map[uint64]owner{}, otherKeys: map[uint64]struct{}{}, maxNames: maxBytes / bytesPerName}
}

// SetMemory changes the limit.
func (r *Registry) SetMemory(maxBytes int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.maxNames = maxBytes / bytesPerName
	r.overflowed = r.overflowed || len(r.names) > r.maxNames
}

// A Rival is the family that stands in the way of a claim.
type Rival struct {
	Type Type // None if the claim holds
	// The rival's name is Stem and Suffix. Stem is borrowed from the claimed name.
	Stem, Suffix string
}

// Claim gives a name to a type, unless a rival has it or would clash with it.
func (r *Registry) Claim(name string, t Type, keys Keys) Rival {
	hash := maphash.String(r.seed, name)
	r.mu.Lock()
	defer r.mu.Unlock()
	known, isKnown := r.names[hash]
	if isKnown && known.typ != t && !known.yields.to(t) {
		return Rival{Type: known.typ, Stem: name}
	}
	if known.typ == t {
		if !known.isUsed || known.keys == 0 || known.yields != toNone {
			r.names[hash] = owner{typ: t, isUsed: true, keys: cmp.Or(known.keys, keys)}
		}
		if known.keys != 0 && known.keys != keys {
			r.addOtherKeys(hash, t, keys)
		}
		return Rival{}
	}
	rival := r.rivalBySuffix(name, t)
	switch {
	case rival.Type != None:
	case isKnown || len(r.names) < r.maxNames:
		r.give(hash, owner{typ: t, isUsed: true, keys: keys})
	default:
		r.overflowed = true
	}
	return rival
}

// Restore gives a name to the type of a series that exists. Unlike Claim, it does not depend on the order of such series.
// The name still goes to the first type that claims it, as after a restart of statsd_exporter.
func (r *Registry) Restore(name string, t Type) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.names) < r.maxNames {
		r.give(maphash.String(r.seed, name), owner{typ: t, isUsed: true, yields: toAny})
	}
}

func (r *Registry) give(hash uint64, o owner) {
	if earlier, ok := r.names[hash]; ok {
		r.counts[earlier.typ]--
		if earlier.typ != o.typ {
			r.hasReplaced = true
			r.version.Add(1)
		}
	}
	r.names[hash] = o
	r.counts[o.typ]++
}

// Count returns how many pairs of a name and its label keys a type has.
func (r *Registry) Count(t Type) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.counts[t] + r.otherCounts[t]
}

func (r *Registry) rivalBySuffix(name string, t Type) Rival {
	for _, suffix := range t.suffixes() {
		if other := r.typeOf(name, suffix); other != None {
			return Rival{other, name, suffix}
		}
	}
	for i, suffix := range allSuffixes {
		stem, ok := strings.CutSuffix(name, suffix)
		if !ok {
			continue
		}
		// The exporter lets even a gauge X block a counter or a gauge X_sum.
		other := r.typeOf(stem, "")
		if i < len(other.suffixes()) || t < Summary && other > Counter {
			return Rival{Type: other, Stem: stem}
		}
	}
	return Rival{}
}

func (r *Registry) typeOf(stem, suffix string) Type {
	var h maphash.Hash
	h.SetSeed(r.seed)
	_, _ = h.WriteString(stem) // it never fails
	_, _ = h.WriteString(suffix)
	return r.names[h.Sum64()].typ
}

// Sweep frees the names that have no series, if a name has found no room since the last sweep. visit
// must call keep, from any goroutine, with the name of every series. Claims go on meanwhile.
func (r *Registry) Sweep(visit func(keep func(name string))) {
	if !r.beginSweep() {
		return
	}
	visit(r.keep)
	r.mu.Lock()
	defer r.mu.Unlock()
	for hash, o := range r.names {
		if !o.isUsed {
			delete(r.names, hash)
			r.counts[o.typ]--
			r.version.Add(1)
		}
	}
}

func (r *Registry) beginSweep() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.overflowed {
		return false
	}
	r.overflowed = false
	for hash, o := range r.names {
		r.names[hash] = owner{o.typ, false, o.yields, o.keys}
	}
	return true
}

func (r *Registry) keep(name string) {
	hash := maphash.String(r.seed, name)
	r.mu.Lock()
	defer r.mu.Unlock()
	if o, ok := r.names[hash]; ok && !o.isUsed {
		r.names[hash] = owner{o.typ, true, o.yields, o.keys}
	}
}
