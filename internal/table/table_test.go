package table

import (
	"fmt"
	"hash/maphash"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// spread is a fixed hash of a key's number.
func spread(n int) uint64 { return rand.NewPCG(1, uint64(n)).Uint64() }

// A model is a table and what it should hold.
type model struct {
	*testing.T
	table  *Table[int]
	hash   func(n int) uint64
	values map[int]int
	order  []int
}

func keyOf(n int) string { return strconv.Itoa(n) + strings.Repeat("t", n%7*(n%50)) }

func (m *model) find(n int) *Entry[int] {
	e := m.table.Find(m.hash(n), keyOf(n))
	want, present := m.values[n]
	if (e != nil) != present {
		m.Fatalf("key %d: found is %v, want %v", n, e != nil, present)
	}
	if present && (e.Value != want || e.Key() != keyOf(n)) {
		m.Fatalf("key %d: got %q, %d, want the value %d", n, e.Key(), e.Value, want)
	}
	return e
}

func (m *model) add(n, amount int) {
	e := m.find(n)
	if e == nil {
		e = m.table.Insert(m.hash(n), keyOf(n))
		m.order = append(m.order, n)
	}
	e.Value += amount
	m.values[n] += amount
	m.find(n)
}

func (m *model) filter(keep func(value int) bool) {
	hashes := map[string]uint64{}
	for _, n := range m.order {
		hashes[keyOf(n)] = m.hash(n)
	}
	positions := map[string]Position{}
	for e := range m.table.All() {
		positions[strings.Clone(e.Key())] = m.table.PositionOf(hashes[e.Key()], e)
	}
	m.table.Filter(func(key string) uint64 { return hashes[key] }, func(e *Entry[int]) bool { return keep(e.Value) }, func(key string, from, to Position) {
		if from != positions[key] || to != 0 && m.table.At(to).Key() != key {
			m.Fatalf("%q was at %d, and is said to move from %d to %d", key, positions[key], from, to)
		}
	})
	m.order = slices.DeleteFunc(m.order, func(n int) bool {
		if keep(m.values[n]) {
			return false
		}
		delete(m.values, n)
		return true
	})
}

func (m *model) checkAll() {
	all := slices.Collect(m.table.All())
	if len(all) != len(m.values) || m.table.Len() != len(m.values) {
		m.Fatalf("All has %d entries and Len is %d, want %d", len(all), m.table.Len(), len(m.values))
	}
	for i, n := range m.order {
		if all[i] != m.find(n) {
			m.Fatalf("entry %d is %q, want %q", i, all[i].Key(), keyOf(n))
		}
	}
}

func TestAgreesWithAMap(t *testing.T) {
	for _, c := range []struct {
		name string
		keys int
		hash func(n int) uint64
	}{
		{"spread", 5000, spread},
		{"all zero", 200, func(int) uint64 { return 0 }},
		{"all in the last slot", 200, func(int) uint64 { return 1<<64 - 1 }},
		{"equal low halves", 200, func(n int) uint64 { return uint64(n)<<32 | 7 }},
		{"equal slots", 200, func(n int) uint64 { return uint64(n) }},
		{"in fives", 2000, func(n int) uint64 { return spread(n / 5) }},
	} {
		t.Run(c.name, func(t *testing.T) {
			rng := rand.New(rand.NewPCG(2, 2))
			m := model{T: t, table: New[int](), hash: c.hash, values: map[int]int{}}
			for range 30 {
				for range rng.IntN(c.keys) {
					m.add(rng.IntN(c.keys), 1+rng.IntN(100))
					m.find(rng.IntN(c.keys))
				}
				m.checkAll()
				switch rng.IntN(4) {
				case 0:
					m.filter(func(int) bool { return false })
				case 1:
					m.filter(func(value int) bool { return value%3 > 0 })
				}
				m.checkAll()
			}
		})
	}
}

func numbered(size int) *Table[int] {
	table := New[int]()
	for n := range size {
		table.Insert(spread(n), strconv.Itoa(n)).Value = n
	}
	return table
}

func TestEntriesDoNotMove(t *testing.T) {
	table := New[int]()
	first := table.Insert(1, "first")
	for n := range 20_000 {
		table.Insert(spread(n), strconv.Itoa(n))
	}
	if got := table.Find(1, "first"); got != first {
		t.Errorf("the entry moved from %p to %p", first, got)
	}
}

func TestALargeTableIsFullerAndLosesNoEntry(t *testing.T) {
	const size = 2 * manySlots
	table := numbered(size)
	for n := range size {
		if e := table.Find(spread(n), strconv.Itoa(n)); e == nil || e.Value != n {
			t.Fatalf("key %d is lost", n)
		}
	}
	if table.SlotBytes() > 15*size || table.IsSparse() {
		t.Errorf("%d entries have %d bytes of slots; sparse: %v", size, table.SlotBytes(), table.IsSparse())
	}
}

func TestAllStopsWhenAsked(t *testing.T) {
	calls := 0
	numbered(10_000).All()(func(*Entry[int]) bool {
		calls++
		return false
	})
	if calls != 1 {
		t.Errorf("yield was called %d times", calls)
	}
}

func TestFilterLeavesASmallerTable(t *testing.T) {
	const size = 20_000
	table, next := numbered(size), 0
	table.Filter(func(key string) uint64 { return uint64(len(key)) }, func(e *Entry[int]) bool {
		if e.Value != next {
			t.Fatalf("keep saw entry %d, want %d", e.Value, next)
		}
		next++
		return e.Value < 10
	}, func(string, Position, Position) {})
	if want := 8*minSlots + chunkSize; table.Bytes() != want {
		t.Errorf("it takes %d bytes, want %d", table.Bytes(), want)
	}
}

func TestEntriesInSlabsStayApart(t *testing.T) {
	table, pad := New[int](), strings.Repeat("x", 20<<10)
	const size = (slabsFrom + 2*slabSize) / (20 << 10)
	for n := range size {
		table.Insert(spread(n), pad+strconv.Itoa(n)).Value = n
	}
	for n := range size {
		if e := table.Find(spread(n), pad+strconv.Itoa(n)); e == nil || e.Value != n {
			t.Fatalf("key %d is lost", n)
		}
	}
}

// BenchmarkFind looks keys up at random, in batches, in a table too large for the caches.
func BenchmarkFind(b *testing.B) {
	const size, batch, format = 1 << 20, MaxGuess, "shop.svc.route%07d.latency"
	table, seed := New[[4]float64](), maphash.MakeSeed()
	for n := range size {
		key := fmt.Sprintf(format, n)
		table.Insert(maphash.String(seed, key), key)
	}
	keys, hashes := make([]string, size), make([]uint64, size)
	for i, n := range rand.New(rand.NewPCG(3, 3)).Perm(size) {
		keys[i] = fmt.Sprintf(format, n)
		hashes[i] = maphash.String(seed, keys[i])
	}
	for _, warm := range []bool{false, true} {
		b.Run(fmt.Sprint("warm=", warm), func(b *testing.B) {
			var found [batch]*Entry[[4]float64]
			for i := 0; b.Loop(); i = (i + 1) % size {
				if warm && i%batch == 0 {
					table.Guess(hashes[i:i+batch], found[:])
				}
				table.Find(hashes[i], keys[i]).Value[0]++
			}
		})
	}
}

func TestGuess(t *testing.T) {
	table := New[int]()
	// Hashes that share their first slot, so that every distance occurs.
	var hashes []uint64
	for i := range uint64(10) {
		hashes = append(hashes, i+5<<26)
		table.Insert(hashes[i], "key").Value = int(i)
	}
	hashes = append(hashes, 99+5<<26, 4<<26, 40<<26)
	found := make([]*Entry[int], len(hashes))
	table.Guess(hashes, found)
	for i, e := range found {
		if (e == nil) != (i >= 10) || e != nil && e.Value != i {
			t.Errorf("hash %d finds %v", i, e)
		}
	}
}
