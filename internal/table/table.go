// Package table is the hot path's hash table: open addressing, with each key
// stored right behind its value in chunks that the collector does not scan. A
// hit touches one slot and one entry, and the caller supplies the hash.
package table

import "iter"

// Table maps strings to values of type V, which must hold no pointers.
// Entries never move, and leave only through Filter or Drain.
type Table[V any] struct {
	// IsDense puts off adding slots until seven eighths are in use, for want of memory.
	IsDense bool

	slots   slots
	entries arena[V]
	len     int
	sink    uint64 // keeps loads from being optimised away
}

// New returns an empty table.
func New[V any]() *Table[V] {
	return &Table[V]{slots: newSlots(minSlots)}
}

// Len returns the number of entries.
func (t *Table[V]) Len() int { return t.len }

// Bytes returns the memory that slots and entries take.
func (t *Table[V]) Bytes() int { return 8*len(t.slots) + chunkSize*len(t.entries.chunks) }

// SlotBytes returns the memory that the slots take beyond those of an empty table.
func (t *Table[V]) SlotBytes() int { return 8 * (len(t.slots) - minSlots) }

// IsSparse reports whether Filter would leave fewer slots, even if it kept every entry.
func (t *Table[V]) IsSparse() bool { return slotsFor(t.len) < len(t.slots) }

// Find returns the entry for key, or nil.
func (t *Table[V]) Find(hash uint64, key string) *Entry[V] {
	for i := t.slots.first(hash); ; i = t.slots.after(i) {
		slot := t.slots[i]
		if slot == 0 {
			return nil
		}
		if uint32(slot>>32) == uint32(hash) {
			if e := t.entries.at(uint32(slot)); e.Key() == key {
				return e
			}
		}
	}
}

// Insert adds an entry with the zero value for a key that is not in the table.
// The entry keeps a copy of key, which may have MaxKey bytes.
func (t *Table[V]) Insert(hash uint64, key string) *Entry[V] {
	t.len++
	if t.len > t.slots.capacity(t.IsDense) {
		t.slots = t.slots.grown()
	}
	e, position := t.entries.add(key)
	t.slots.place(hash<<32 | uint64(position))
	return e
}

// Warm loads the first slot for a hash. In a short loop over many, the cache misses overlap.
func (t *Table[V]) Warm(hash uint64) { t.sink += t.slots[t.slots.first(hash)] }

// MaxGuess is the most hashes that Guess takes.
const MaxGuess = 64

// Guess sets found[i] to the entry that most likely has hashes[i], or to nil if
// none has. The caller compares the key. These loads do not depend on one another,
// so their cache misses overlap, where those of one Find after another would queue up.
func (t *Table[V]) Guess(hashes []uint64, found []*Entry[V]) {
	slots := t.slots
	found = found[:len(hashes)]
	// Most entries are in their first slot or the next, and choosing between
	// those two takes no branch.
	var first [MaxGuess]uint64
	for n, hash := range hashes {
		i := slots.first(hash)
		slot, next := slots[i], slots[slots.after(i)]
		if uint32(slot>>32) != uint32(hash) {
			slot = next
		}
		first[n] = slot
	}
	for n, hash := range hashes {
		slot := first[n]
		for i := slots.first(hash); slot != 0 && uint32(slot>>32) != uint32(hash); i = slots.after(i) {
			slot = slots[i]
		}
		var e *Entry[V]
		if slot != 0 {
			e = t.entries.at(uint32(slot))
		}
		found[n] = e
	}
	var sink uint64
	for _, e := range found {
		if e != nil {
			sink += uint64(e.lastByte())
		}
	}
	t.sink = sink
}

// All yields the entries in the order of their insertion.
func (t *Table[V]) All() iter.Seq[*Entry[V]] { return t.entries.all }

// A Cursor is a place in the order of insertion. The zero value is the start.
type Cursor struct{ chunk, offset int }

// Next returns the entry at a cursor and moves it on, or returns nil at the end.
func (t *Table[V]) Next(c *Cursor) *Entry[V] { return t.entries.next(c) }

// Chunks returns the memory that holds the entries, for the caller to read their keys
// from. Those are never overwritten.
func (t *Table[V]) Chunks() [][]byte { return t.entries.chunks }

// Drain empties the table, and shows each entry to visit in order of insertion. It gives
// up memory as it goes, so a copy that visit makes needs little more.
func (t *Table[V]) Drain(visit func(*Entry[V])) {
	entries := t.entries
	Discard(t.slots)
	*t = *New[V]()
	entries.drain(func(e *Entry[V], _ uint32) { visit(e) })
}

// Filter removes the entries that keep rejects, and moves the others. It calls keep in
// order of insertion, and then moved with the entry's old position and its new one, or 0.
// It gives up memory as it goes, so it needs little more. The hash is the one that the keys
// were inserted with.
func (t *Table[V]) Filter(hash func(key string) uint64, keep func(*Entry[V]) bool, moved func(key string, from, to Position)) {
	entries := t.entries
	*t = *New[V]()
	entries.drain(func(e *Entry[V], from uint32) {
		var to uint32
		if keep(e) {
			var kept *Entry[V]
			kept, to = t.entries.add(e.Key())
			kept.Value = e.Value
			t.len++
		}
		moved(e.Key(), Position(from), Position(to))
	})
	t.index(hash)
}

// index makes the slots for all entries at once.
func (t *Table[V]) index(hash func(key string) uint64) {
	t.slots = newSlots(slotsFor(t.len))
	for i, chunk := range t.entries.chunks {
		for offset := 0; offset < len(chunk); {
			position := positionOf(i, offset)
			e := t.entries.at(position)
			t.slots.place(hash(e.Key())<<32 | uint64(position))
			offset += e.Size()
		}
	}
}
