// Package spool holds the blocks that wait for one sink: in memory and, given a
// directory, on disk.
//
// A queue numbers its points from the first it ever held. Every position here is
// such a number, so the size of any loss is a subtraction. The oldest points are
// in segment files, and those not yet written follow in memory. One goroutine
// does all the writing, so that a disk that hangs holds up nothing else.
package spool

import (
	"cmp"
	"log/slog"
	"math/rand/v2"
	"slices"
	"sort"
	"sync"
	"time"

	"weir/metric"
	"weir/ring"
)

// An ID identifies a block: it is the same in every retry and after a restart.
type ID struct {
	Boot     uint64 // random for each opening of a queue
	Sequence uint64 // counts that opening's blocks from 1
}

// An Item is a block with its place in the queue.
type Item struct {
	*metric.Block
	ID   ID
	From uint64 // the number of its first point
}

// To returns the number of the point after the item.
func (i Item) To() uint64 { return i.From + uint64(i.Len()) }

// Options are what may change while a queue is open.
type Options struct {
	Memory, Disk int64         // limits in bytes
	Label        string        // kept in the directory, for Survey
	Replay       time.Duration // for which released items are retained
	Log          *slog.Logger
}

// Stats are a queue's totals since it was opened, and its present state.
type Stats struct {
	Points                        uint64 // found on disk or pushed
	MemoryFull, DiskFull, Damaged uint64 // points given up
	DamagedRecords                uint64 // neighbours count as one
	MemoryBytes, DiskBytes        int64
	Fault                         error // why the disk is not in use
}

// Queue is first in, first out. One goroutine may push while another takes.
type Queue struct {
	dir    string // empty without a disk
	wake   ring.Bell
	reader reader // belongs to the goroutine that takes

	mu       sync.Mutex
	options  Options
	limits   Limits
	stats    Stats
	id       ID
	segments []*segment
	memory   []Item // the items not yet written, and before them the written ones of the newest flush

	released     uint64 // all before it was delivered or discarded
	lastTakenEnd uint64 // the end of the last item taken
	taken        uint64 // all before it was taken or discarded
	written      uint64 // all before it needs no more writing
	writing      uint64 // the end of the write under way
	newest       uint64 // the start of the newest flush
	next         uint64

	retained retained
	receiver Receiver
	writer   writerState
}

// Open returns a queue that starts with what dir holds. It cannot fail: without
// a usable directory, the queue is in memory. It makes dir and its parent, but
// not the one above, whose absence may mean that a disk is not mounted.
func Open(dir string, o Options) *Queue {
	q := &Queue{dir: dir, options: o, limits: defaultLimits(), id: ID{Boot: rand.Uint64()}, wake: ring.NewBell()}
	if dir == "" {
		return q
	}
	err := q.recover()
	if err != nil {
		o.Log.Error("cannot use the spool, which is left alone; the sink's queue is in memory", "error", err)
		return &Queue{options: o, limits: q.limits, id: q.id, stats: Stats{Fault: err}}
	}
	if o.Replay == 0 {
		q.dropRetained()
	}
	q.writer.isLabelStale = true
	q.writer.passEnded = make(chan struct{})
	go q.runWriter()
	q.wake.Ring()
	return q
}

// Configure takes effect with the next flush.
func (q *Queue) Configure(o Options) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.writer.isLabelStale = q.writer.isLabelStale || o.Label != q.options.Label
	q.options = o
	if o.Replay == 0 {
		q.dropRetained()
	}
	q.awaitWriter()
}

// Push adds a flush, and returns once it is written or the disk has failed.
func (q *Queue) Push(blocks []*metric.Block) { q.push(blocks, true) }

// Extend is Push for more of the newest flush, whose place it does not take.
func (q *Queue) Extend(blocks []*metric.Block) { q.push(blocks, false) }

func (q *Queue) push(blocks []*metric.Block, isNewFlush bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	start := q.next
	for _, b := range blocks {
		if b.Len() > 0 {
			q.id.Sequence++
			q.memory = append(q.memory, Item{b, q.id, q.next})
			q.next += uint64(b.Len())
		}
	}
	if q.next == start {
		return
	}
	q.stats.Points += q.next - start
	if isNewFlush {
		q.newest = start
	}
	q.trimMemory()
	q.awaitWriter()
	q.limitMemory()
}

// find returns the index in memory of the first item that ends after a position.
func (q *Queue) find(position uint64) int {
	return sort.Search(len(q.memory), func(i int) bool { return q.memory[i].To() > position })
}

// trimMemory drops from memory what is done with, and what can be read back. The
// newest flush stays, so that a sink that keeps up never reads the disk.
func (q *Queue) trimMemory() { q.trimMemoryBefore(min(q.written, q.newest)) }

func (q *Queue) trimMemoryBefore(position uint64) {
	n := q.find(max(q.released, position))
	clear(q.memory[:n])
	q.memory = q.memory[n:]
}

// limitMemory discards the oldest items that are over the memory limit. It keeps the newest
// flush whatever its size, or a sink that works would lose part of each.
func (q *Queue) limitMemory() {
	first := q.find(max(q.taken, q.writing))
	end, size := first, sizeOf(q.memory[first:])
	var points uint64
	for ; size > cmp.Or(q.limits.Memory, q.options.Memory) && q.memory[end].From < q.newest; end++ {
		size -= int64(q.memory[end].Size())
		points += uint64(q.memory[end].Len())
	}
	if points > 0 {
		q.memory = slices.Delete(q.memory, first, end)
		q.stats.MemoryFull += points
		q.options.Log.Error("the sink's queue is full, so its oldest points are discarded", "points", points, "setting", "queue_size")
	}
}

func sizeOf(items []Item) (size int64) {
	for _, item := range items {
		size += int64(item.Size())
	}
	return size
}

// Release says that a taken item and all before it are done with. It returns
// once a restart would not queue them again, or the disk has failed.
func (q *Queue) Release(item Item) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if item.To() <= q.released {
		return
	}
	before := q.released
	q.released = item.To()
	if q.released == q.lastTakenEnd {
		q.released = q.taken
	}
	q.endReplay() // the rest of it would overwrite later points
	q.retain(before)
	q.trimMemory()
	q.awaitWriter()
}

// Stats may be called from any goroutine.
func (q *Queue) Stats() Stats {
	q.mu.Lock()
	defer q.mu.Unlock()
	stats := q.stats
	stats.MemoryBytes, stats.DiskBytes = sizeOf(q.memory), backlogBytes(q.segments, q.released)
	return stats
}

// Stored returns how many points from a position on are on disk.
func (q *Queue) Stored(position uint64) (points uint64) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, s := range q.segments {
		points += s.to - min(s.to, max(s.from, position, q.released))
	}
	return points
}

// Close writes and syncs what it can, unless the disk hangs.
func (q *Queue) Close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.dir == "" || q.writer.closing {
		return
	}
	q.writer.closing = true
	q.waitForPass(closeTimeout)
}
