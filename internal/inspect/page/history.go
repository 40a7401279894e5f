package page

import (
	"bytes"
	"slices"
	"sync"
	"time"

	"weir/metric"
)

const (
	maxFlushes = 60
	maxWatches = 16
	watchFor   = 10 * time.Minute // after a series was last viewed
)

// history is what has been flushed. It holds on to whole flushes while they fit,
// which costs no work, since blocks are immutable. It also follows the series
// that somebody has looked at, through flushes of any size.
type history struct {
	mu       sync.Mutex
	flushes  []keptFlush // the oldest first
	viewed   time.Time   // when the page was last asked for anything
	tooLarge time.Time   // when a flush last did not fit by itself
	watches  []*watch    // the one looked at last is last
	scratch  []byte
}

type keptFlush struct {
	blocks    []*metric.Block
	bytes     int
	isExcerpt bool
}

// A watch is the past of one series.
type watch struct {
	key
	lastViewed time.Time
	readings   []reading
	latest     *metric.Block // its latest point, but for a timer the latest with values
}

// record keeps flushes of up to limit bytes in all. Of one that is larger it keeps an excerpt.
func (h *history) record(blocks []*metric.Block, limit int, excerpt func() []*metric.Block) {
	f := keptFlush{blocks: blocks, bytes: sizeOf(blocks)}
	if f.bytes > limit {
		kept := excerpt()
		f = keptFlush{kept, sizeOf(kept), true}
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.watches = slices.DeleteFunc(h.watches, func(w *watch) bool { return time.Since(w.lastViewed) > watchFor })
	h.feed(blocks, h.watches)

	if f.isExcerpt {
		h.tooLarge = time.Now()
		// An earlier flush would pass for the latest of the series that the excerpt lacks.
		h.flushes = slices.DeleteFunc(h.flushes, func(earlier keptFlush) bool { return !earlier.isExcerpt })
	}
	h.flushes = append(h.flushes, f)
	for h.size() > limit || len(h.flushes) > maxFlushes {
		h.flushes = slices.Delete(h.flushes, 0, 1)
	}
}

func (h *history) size() (bytes int) {
	for _, f := range h.flushes {
		bytes += f.bytes
	}
	return bytes
}

func sizeOf(blocks []*metric.Block) (bytes int) {
	for _, b := range blocks {
		bytes += b.Size()
	}
	return bytes
}

func (h *history) noteView() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.viewed = time.Now()
}

func (h *history) isViewed() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return time.Since(h.viewed) < watchFor
}

// feed gives watches their points. Unpacking a block sorts its timers, so it
// first looks for the ID in the block's bytes.
func (h *history) feed(blocks []*metric.Block, watches []*watch) {
	if len(watches) == 0 {
		return
	}
	for _, b := range blocks {
		var err error
		h.scratch, err = b.AppendBinary(h.scratch[:0])
		for _, w := range watches {
			if err != nil || bytes.Contains(h.scratch, []byte(w.id)) {
				w.feed(b)
			}
		}
	}
}

func (w *watch) feed(b *metric.Block) {
	for p := range b.Points() {
		if keyOf(p) != w.key {
			continue
		}
		w.readings = appendBounded(w.readings, read(p, b.Period), maxFlushes)
		if w.latest == nil || !isEmptyTimer(p) {
			w.latest = blockOf(p, b.Period)
		}
	}
}

// follow returns the past of a series, and follows it from now on.
func (h *history) follow(k key) (readings []reading, latest *metric.Block) {
	h.mu.Lock()
	defer h.mu.Unlock()
	w := &watch{key: k}
	if i := slices.IndexFunc(h.watches, func(w *watch) bool { return w.key == k }); i >= 0 {
		w = h.watches[i]
		h.watches = slices.Delete(h.watches, i, i+1)
	} else {
		for _, f := range h.flushes {
			h.feed(f.blocks, []*watch{w})
		}
	}
	w.lastViewed = time.Now()
	h.watches = appendBounded(h.watches, w, maxWatches)
	return append([]reading{}, w.readings...), w.latest
}

// kept returns the blocks of the flushes, the oldest first.
func (h *history) kept() (blocks []*metric.Block) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, f := range h.flushes {
		blocks = append(blocks, f.blocks...)
	}
	return blocks
}

// isTooLarge stays true for a while, since a centre has a small flush between each two large ones.
func (h *history) isTooLarge() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	return time.Since(h.tooLarge) < watchFor
}

// blockOf copies a point.
func blockOf(p *metric.Point, period metric.Period) *metric.Block {
	var s metric.Snapshot
	s.Add(p)
	return s.Blocks(period)[0]
}
