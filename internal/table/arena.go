package table

import "unsafe"

// MaxKey is the most that a key may hold.
const MaxKey = 60 << 10

const (
	chunkSize = 64 << 10
	align     = 8
	perChunk  = chunkSize / align // positions in a chunk
	// A large arena takes its chunks from slabs, which can be in huge pages.
	slabSize, slabsFrom = 4 << 20, 16 << 20
)

// Entry is a value in a table. Its key follows it in memory, so an
// Entry must not be copied.
type Entry[V any] struct {
	Value  V
	keyLen uint16
}

// keyOffset is where the key starts, which may be in the struct's padding.
func (e *Entry[V]) keyOffset() uintptr { return unsafe.Offsetof(e.keyLen) + unsafe.Sizeof(e.keyLen) }

// Size returns the bytes that the entry and its key take.
func (e *Entry[V]) Size() int { return SizeOf[V](int(e.keyLen)) }

// SizeOf returns the bytes that an entry takes with a key of some length.
func SizeOf[V any](keyLen int) int {
	var e Entry[V]
	return (int(e.keyOffset()) + keyLen + align - 1) &^ (align - 1)
}

// Key returns the entry's key, which is never overwritten.
func (e *Entry[V]) Key() string {
	return unsafe.String((*byte)(unsafe.Add(unsafe.Pointer(e), e.keyOffset())), e.keyLen)
}

// lastByte reads both ends of an entry.
func (e *Entry[V]) lastByte() byte {
	return *(*byte)(unsafe.Add(unsafe.Pointer(e), e.keyOffset()+uintptr(e.keyLen)-1))
}

// arena packs entries into chunks. A position counts in units of align and
// from one, so that a slot in use is never zero.
type arena[V any] struct {
	chunks [][]byte
	slab   []byte // what is left of the latest
}

func positionOf(chunk, offset int) uint32 { return uint32(chunk*perChunk+offset/align) + 1 }

func (a *arena[V]) at(position uint32) *Entry[V] {
	position--
	return (*Entry[V])(unsafe.Pointer(&a.chunks[position/perChunk][position%perChunk*align]))
}

func (a *arena[V]) add(key string) (*Entry[V], uint32) {
	if len(key) > MaxKey {
		panic("table: entry too long")
	}
	size, last := SizeOf[V](len(key)), len(a.chunks)-1
	// A chunk is never quite filled, so that an empty key points into it too.
	if last < 0 || len(a.chunks[last])+size >= chunkSize {
		a.grow()
		last++
	}
	offset := len(a.chunks[last])
	a.chunks[last] = a.chunks[last][:offset+size]

	position := positionOf(last, offset)
	e := a.at(position)
	*e = Entry[V]{keyLen: uint16(len(key))}
	copy(a.chunks[last][offset+int(e.keyOffset()):], key)
	return e, position
}

// grow adds an empty chunk.
func (a *arena[V]) grow() {
	if len(a.slab) == 0 && len(a.chunks)*chunkSize >= slabsFrom {
		a.slab = make([]byte, slabSize)
		PreferHugePages(a.slab)
	} else if len(a.slab) == 0 {
		a.slab = make([]byte, chunkSize)
	}
	a.chunks, a.slab = append(a.chunks, a.slab[:0:chunkSize]), a.slab[chunkSize:]
}

func (a *arena[V]) all(yield func(*Entry[V]) bool) {
	for i, chunk := range a.chunks {
		for offset := 0; offset < len(chunk); {
			e := a.at(positionOf(i, offset))
			if !yield(e) {
				return
			}
			offset += e.Size()
		}
	}
}

// drain is all that lets go of each chunk once it has passed it.
func (a *arena[V]) drain(visit func(e *Entry[V], position uint32)) {
	for i, chunk := range a.chunks {
		for offset := 0; offset < len(chunk); {
			e := (*Entry[V])(unsafe.Pointer(&chunk[offset]))
			visit(e, positionOf(i, offset))
			offset += e.Size()
		}
		a.chunks[i] = nil
	}
}

func (a *arena[V]) next(c *Cursor) *Entry[V] {
	if c.chunk < len(a.chunks)-1 && c.offset == len(a.chunks[c.chunk]) {
		*c = Cursor{chunk: c.chunk + 1}
	}
	if c.chunk >= len(a.chunks) || c.offset == len(a.chunks[c.chunk]) {
		return nil
	}
	e := a.at(positionOf(c.chunk, c.offset))
	c.offset += e.Size()
	return e
}
