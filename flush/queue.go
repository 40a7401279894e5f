package flush

import (
	"sync"

	"weir/metric"
)

// Stats are a sink's running totals. Points is the sum of the next three.
type Stats struct {
	Points    uint64 `json:"points"`
	Delivered uint64 `json:"delivered"`
	Queued    uint64 `json:"queued"`
	Discarded uint64 `json:"discarded"`
	// Overflowed counts single values that were left out for not being finite.
	Overflowed uint64 `json:"overflowed"`
	Failures   uint64 `json:"failures"`
	// LastError is empty once the sink works again.
	LastError string `json:"last_error,omitempty"`
}

// queue holds the blocks that wait for a sink, and keeps its accounts.
type queue struct {
	limit int // in bytes

	mu     sync.Mutex
	blocks []*metric.Block
	size   int
	stats  Stats
}

// push adds a snapshot, and gives up older blocks to keep within the limit. It
// keeps all of the newest snapshot whatever its size, or a sink that works
// would lose part of each. It returns the number of points given up.
func (q *queue) push(blocks []*metric.Block) (discarded uint64) {
	if len(blocks) == 0 {
		return 0
	}
	q.mu.Lock()
	defer q.mu.Unlock()
	q.blocks = append(q.blocks, blocks...)
	for _, b := range blocks {
		q.size += b.Size()
		q.stats.Points += uint64(b.Len())
		q.stats.Queued += uint64(b.Len())
	}
	for q.size > q.limit && len(q.blocks) > len(blocks) {
		discarded += uint64(q.shift().Len())
	}
	q.stats.Queued -= discarded
	q.stats.Discarded += discarded
	return discarded
}

// pop returns the oldest block, or nil. Its points count as queued until they
// are settled.
func (q *queue) pop() *metric.Block {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.blocks) == 0 {
		return nil
	}
	return q.shift()
}

func (q *queue) shift() *metric.Block {
	b := q.blocks[0]
	q.blocks[0], q.blocks = nil, q.blocks[1:]
	q.size -= b.Size()
	return b
}

// account changes the totals under the lock, and returns them.
func (q *queue) account(change func(*Stats)) Stats {
	q.mu.Lock()
	defer q.mu.Unlock()
	change(&q.stats)
	return q.stats
}
