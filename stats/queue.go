package stats

import (
	"sync"
	"sync/atomic"
)

// wakeSize is the bytes of lines at which the sender does not wait for its period.
// Sending them early keeps bursts smaller than an agent's socket buffer.
const wakeSize = 32 << 10

// queue holds measurements for the sender, which formats them so that callers
// need not. It is one queue, not one a core, since a last value needs their order.
type queue struct {
	limit   int // on the bytes of lines in a batch
	wake    chan struct{}
	dropped atomic.Uint64

	mu     sync.Mutex // never held during I/O
	open   batch
	closed bool
}

type batch struct {
	entries []entry
	text    []byte // the entries' own, one after another
	size    int    // the most that their lines can take
}

// An entry's line ends with its context's tags, or with text of its own.
type entry struct {
	Measurement
	tags       string
	textLength int
}

// push copies text.
func (q *queue) push(m Measurement, tags string, text []byte) {
	size := len(m.measure.head) + longestNumber + len(m.measure.tail) + len(tags) + len(text)
	q.mu.Lock()
	b := &q.open
	before := b.size
	if q.closed || before+size > q.limit {
		q.mu.Unlock()
		q.dropped.Add(1)
		return
	}
	b.entries, b.size = append(b.entries, entry{m, tags, len(text)}), before+size
	if len(text) > 0 {
		b.text = append(b.text, text...)
	}
	q.mu.Unlock()
	if mark := min(wakeSize, q.limit/2); before < mark && before+size >= mark {
		select {
		case q.wake <- struct{}{}:
		default:
		}
	}
}

// swap returns what is queued, and reuses the memory of a batch that was sent.
func (q *queue) swap(sent batch) batch {
	clear(sent.entries) // lets go of their tags
	q.mu.Lock()
	defer q.mu.Unlock()
	full := q.open
	q.open = batch{entries: sent.entries[:0], text: sent.text[:0]}
	return full
}

func (q *queue) close() {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.closed = true
}
