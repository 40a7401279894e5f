package parser

import (
	"strings"
	"unsafe"

	"weir/internal/memory/prefetch"
	"weir/internal/resolve"
	"weir/internal/table/cuckoo"
	"weir/metric"
)

// The kinds of a cache's entries. Any higher kind is the index of a shared form,
// and then the entry's Ref is the alias.
const (
	notCached = iota
	ownForm   // Ref is the index of a form of its own

	// maxSharedForms is far above the combinations of type and sample rate in use.
	// Spellings past it get forms of their own. A form names its rule, so each rule allows a few more.
	maxSharedForms, sharedFormsPerRule = 1024, 4
)

// cache remembers the form of each good spelling. A spelling is a line without its values.
//
// Nearly all spellings feed one series, and their forms differ only in its alias. They
// share a form, so that an entry is 16 bytes and a line costs one access to memory.
type cache struct {
	fingerprints *fingerprinter
	entries      *cuckoo.Table
	handler      Handler
	releaser     releaser // the handler, if it is one

	shared       []form       // by kind
	linear       []linearForm // likewise
	maxShared    int
	sharedKinds  map[sharedForm]uint16
	latestShared [resolve.Untyped + 1]sharedKind // by type, to spare most look-ups in the map

	own      []form
	freeOwn  []uint32
	ownBytes int // of their targets

	// A conflict holds for one version of the names' owners.
	hasConflicts  bool
	ownersVersion uint64

	room room
}

// sharedForm is a form with one target or none, without its alias.
type sharedForm struct {
	weight, rate float64
	counted      counted
	typ          resolve.Type
	target       resolve.Target
}

type sharedKind struct {
	form sharedForm
	kind uint16
}

func newCache(handler Handler, rules int) cache {
	c := cache{fingerprints: newFingerprinter(), entries: cuckoo.New(), handler: handler}
	c.releaser, _ = handler.(releaser)
	c.shared, c.sharedKinds = make([]form, ownForm+1), map[sharedForm]uint16{}
	c.linear, c.maxShared = make([]linearForm, ownForm+1), min(maxSharedForms+sharedFormsPerRule*rules, cuckoo.MaxKind)
	return c
}

// formOf returns an entry's form, which is valid until the cache is next used.
func (c *cache) formOf(v cuckoo.Value) *form {
	if v.Kind == ownForm {
		return &c.own[v.Ref]
	}
	f := &c.shared[v.Kind]
	if len(f.targets) > 0 {
		f.targets[0].Alias = metric.Alias(v.Ref)
	}
	return f
}

// prefetchOwn starts to fetch the targets of those entries that have a form of their own.
func (c *cache) prefetchOwn(entries []cuckoo.Value) {
	if len(c.own) == 0 {
		return
	}
	var space [4 * runLength]unsafe.Pointer
	addresses := space[:0]
	for _, v := range entries {
		if v.Kind != ownForm {
			continue
		}
		targets := c.own[v.Ref].targets
		for i := range min(len(targets), len(space)/runLength) {
			addresses = append(addresses, unsafe.Pointer(&targets[i]))
		}
	}
	prefetch.All(addresses)
}

// insert gives the targets of f aliases for their series, and keeps a copy of f.
// The key must be new, and makeRoom must have agreed.
func (c *cache) insert(key cuckoo.Key, f *form, series []metric.Series) {
	f.isAliased = true
	for i := range series {
		s := series[i]
		s.Text = "" // it belongs to one line
		f.targets[i].Alias = c.handler.Alias(&s)
		c.room.noteAlias(&s)
	}
	v := cuckoo.Value{Kind: c.share(f)}
	if v.Kind == ownForm {
		v.Ref = c.addOwn(f)
	} else if len(f.targets) > 0 {
		v.Ref = uint32(f.targets[0].Alias)
	}
	c.entries.Insert(key, v, c.noteRemoved)
}

// share returns the kind of the shared form that f equals but for its alias, or ownForm.
func (c *cache) share(f *form) uint16 {
	if len(f.targets) > 1 || f.fault != accepted || f.conflict != "" {
		return ownForm
	}
	wanted := sharedForm{f.weight, f.rate, f.counted, f.typ, resolve.Target{Only: resolve.Nowhere}}
	if len(f.targets) > 0 {
		wanted.target = f.targets[0]
	}
	// These tell one series' samples from another's.
	if wanted.target.Op == metric.Read || wanted.target.DroppedTags != "" {
		return ownForm
	}
	wanted.target.Alias, wanted.target.Source = 0, 0
	latest := &c.latestShared[f.typ]
	if latest.kind != notCached && latest.form == wanted {
		return latest.kind
	}
	kind, ok := c.sharedKinds[wanted]
	if !ok {
		if len(c.shared) == c.maxShared {
			return ownForm
		}
		kind = uint16(len(c.shared))
		c.sharedKinds[wanted] = kind
		kept := *f
		kept.targets = []resolve.Target{wanted.target}[:len(f.targets)]
		kept.noteDirect()
		c.shared, c.linear = append(c.shared, kept), append(c.linear, newLinearForm(&kept))
	}
	latest.form, latest.kind = wanted, kind
	return kind
}

func (c *cache) addOwn(f *form) uint32 {
	kept := *f
	kept.conflict = strings.Clone(f.conflict)
	c.hasConflicts = c.hasConflicts || f.conflict != ""
	kept.targets = make([]resolve.Target, len(f.targets))
	for i, t := range f.targets {
		t.DroppedTags = strings.Clone(t.DroppedTags)
		kept.targets[i] = t
	}
	kept.noteDirect()
	c.ownBytes += kept.targetBytes()
	last := len(c.freeOwn) - 1
	if last < 0 {
		c.own = append(c.own, kept)
		return uint32(len(c.own) - 1)
	}
	index := c.freeOwn[last]
	c.own[index], c.freeOwn = kept, c.freeOwn[:last]
	return index
}

func (f *form) targetBytes() int {
	bytes := len(f.conflict) + len(f.targets)*int(unsafe.Sizeof(resolve.Target{}))
	for i := range f.targets {
		bytes += len(f.targets[i].DroppedTags)
	}
	return bytes
}

// release gives up the aliases and the form of an entry that has left the table.
func (c *cache) release(v cuckoo.Value) {
	f := c.formOf(v)
	c.room.aliases -= len(f.targets)
	for i := range f.targets {
		c.releaser.Release(f.targets[i].Alias)
	}
	if v.Kind != ownForm {
		return
	}
	c.ownBytes -= f.targetBytes()
	*f = form{}
	c.freeOwn = append(c.freeOwn, v.Ref)
	if len(c.freeOwn) == len(c.own) {
		c.own, c.freeOwn = nil, nil
	}
}

func (c *cache) clear() {
	c.handler.Forget()
	c.entries = cuckoo.New()
	c.own, c.freeOwn, c.ownBytes = nil, nil, 0
	c.room = room{limit: c.room.limit}
}
