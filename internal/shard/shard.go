package shard

import (
	"runtime"
	"sync"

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
	running  sync.WaitGroup
	// inspections are queries, which requests may interrupt. See scan.
	inspections chan func()
	scanned     table.Cursor

	exemplarTime int64 // of the latest

	store
	// epoch marks the series that belong to the open interval. See sweep.
	epoch     epoch
	sweeping  *sweeper
	borrowers borrowers

	relayed, events metric.Snapshot // of the open interval

	layout     metric.Layout // of timers without bounds
	budget     metric.Budget
	growth     metric.Budget // of timers and sets, beyond their reserves
	share      memoryShare
	costs      costs
	eviction   evictionState
	preRestart map[*entry]*preRestart // until the first flush after a restart
	lapsed     map[string]*lapsed     // by key, until the next flush
	refused    refused

	newSeries   newSeriesSample
	forwarder   *Router  // of samples that find no room, to the first shard
	folder      *folder  // of the first shard
	ownOverflow []*batch // that the first shard has forwarded to itself

	// hasNarrowed says that a document has remade an entry as whole numbers or
	// booleans. An alias may still point at it, and must go through shard.find to widen it.
	hasNarrowed bool
	hasHadTTL   bool // some series has

	counts counts
	// Scratch.
	sample metric.Sample
	known  [window]*entry
}

func newShard(g *Group) *shard {
	s := &shard{
		group: g, work: ring.NewBell(), requests: make(chan func(), 1), inspections: make(chan func(), 1),
		store: store{table: table.New[series]()}, epoch: odd,
	}
	s.newSeries.weight, s.newSeries.sampled = 1, map[uint64]sampledSeries{}
	s.configure()
	s.recharge()
	return s
}

func (s *shard) configure() {
	o := &s.group.options
	s.layout = metric.Layout{Exact: o.ExactSamples, Budget: &s.growth}
	for _, shared := range s.shared.places {
		if shared != nil {
			shared.layout.Exact = o.ExactSamples
		}
	}
	s.share.bytes = shareOf(o)
}

func (s *shard) run() {
	for {
		select {
		case <-s.work:
			s.drainThen(s.compactIfShort)
		case request, ok := <-s.requests:
			if !ok {
				return
			}
			s.serve(request)
		case inspection := <-s.inspections:
			s.serve(inspection)
		}
		s.compactIfShort()
	}
}

func (s *shard) serve(request func()) {
	s.drain()
	request()
	s.publishMemory()
}

// drain applies the batches that are waiting now. It leaves later ones, so
// that a busy lane cannot hold up the others or a flush.
func (s *shard) drain() { s.drainThen(func() {}) }

// drainThen is drain with a call after each batch.
func (s *shard) drainThen(afterBatch func()) {
	for _, l := range s.lanes {
		for range l.full.Len() {
			b, _ := l.full.Pop()
			if l.isOverflow {
				s.foldBatch(b)
			} else {
				s.apply(b, l)
				s.foldForwarded()
			}
			b.reset()
			l.empty.Push(b)
			l.room.Ring()
			afterBatch()
		}
	}
	s.evictForOtherShards()
	s.publishMemory()
}

// sweepStep is the number of series between two looks at the lanes.
const sweepStep = 2048

// walk yields the series that have not expired, and lets ingest go on meanwhile.
// Entries do not move before a sweep has ended.
func (s *shard) walk(yield func(*entry) bool) {
	n := 0
	for e := range s.table.All() {
		if e.Value.epoch != expired && !yield(e) {
			return
		}
		n++
		if n%sweepStep == 0 {
			runtime.Gosched() // for a reader that shares the core
			s.drain()
		}
	}
}
