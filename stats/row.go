package stats

import (
	"sync"
	"sync/atomic"

	"weir/metric"
)

// row is the live state of one Row.
type row struct {
	hash    uint64
	values  []string
	id      string      // for sinks, or "" if it is too long
	retired atomic.Bool // it has left the table, so look again
	// spread is set once two writers have met in first. From then on, each
	// core mostly has a cell to itself.
	spread atomic.Pointer[[maxLanes]atomic.Pointer[cell]]

	// A last value needs no cell. latest is the row that was set last, of those with this id.
	latest  *atomic.Pointer[row]
	hasLast atomic.Bool
	_       [56]byte // keeps what is written off the cache line of what is only read
	last    atomic.Uint64

	first cell
}

// cell holds a part of a row's values.
type cell struct {
	mu           sync.Mutex
	count        int64
	sum          float64
	whole        metric.Integer
	distribution metric.Distribution
	_            [24]byte // fills two cache lines, which no other cell then shares
}

func (c *cell) reset(layout *metric.Layout) {
	c.count, c.sum, c.whole = 0, 0, metric.Integer{}
	if c.distribution.IsEmpty() {
		c.distribution = metric.NewDistribution(layout)
	} else {
		c.distribution.Reset()
	}
}

func (r *row) setLast(bits uint64) {
	r.last.Store(bits)
	if r.latest.Load() != r {
		r.hasLast.Store(true)
		r.latest.Store(r)
	}
}

// lock returns a locked cell.
func (r *row) lock(l *lanes, layout *metric.Layout) (c *cell) {
	if r.spread.Load() == nil {
		if r.first.mu.TryLock() {
			return &r.first
		}
		r.spread.CompareAndSwap(nil, new([maxLanes]atomic.Pointer[cell]))
	}
	l.lock(func(lane uint) *sync.Mutex {
		slot := &r.spread.Load()[lane]
		if slot.Load() == nil {
			slot.CompareAndSwap(nil, &cell{distribution: metric.NewDistribution(layout)})
		}
		c = slot.Load()
		return &c.mu
	})
	return c
}

// each calls f with each cell, locked.
func (r *row) each(f func(*cell)) {
	visit := func(c *cell) {
		c.mu.Lock()
		defer c.mu.Unlock()
		f(c)
	}
	visit(&r.first)
	if spread := r.spread.Load(); spread != nil {
		for i := range spread {
			if c := spread[i].Load(); c != nil {
				visit(c)
			}
		}
	}
}
