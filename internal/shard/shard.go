package shard

import (
	"weir/internal/table"
	"weir/metric"
	"weir/ring"
)

// shard owns some of the series. Only its goroutine touches them.
type shard struct {
	group    *Group
	lanes    []*lane
	work     ring.Bell
	requests chan func()

	store
	// epoch marks the series that belong to the open interval. See sweep.
	epoch    epoch
	sweeping *sweeper

	relayed, events metric.Snapshot // of the open interval

	counts counts
	sample metric.Sample // scratch
}

func newShard(g *Group) *shard {
	return &shard{
		group: g, work: ring.NewBell(), requests: make(chan func(), 1),
		store: store{table: table.New[series]()}, epoch: odd,
	}
}

func (s *shard) run() {
	for {
		select {
		case <-s.work:
			s.drain()
		case request, ok := <-s.requests:
			if !ok {
				return
			}
			s.drain()
			request()
		}
	}
}

// drain applies the batches that are waiting now. It leaves later ones, so
// that a busy lane cannot hold up the others or a flush.
func (s *shard) drain() {
	for _, l := range s.lanes {
		for range l.full.Len() {
			b, _ := l.full.Pop()
			s.apply(b, l)
			b.reset()
			l.empty.Push(b)
			l.room.Ring()
		}
	}
}
