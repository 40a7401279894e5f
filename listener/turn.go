package listener

import (
	"net/netip"
	"sync"
	"sync/atomic"
)

// roundsPerPause is how many reads may pass without a Pause.
const roundsPerPause = 16

// A turn lets a streamSource's connections use its Handler one at a time.
type turn struct {
	wanted atomic.Int32 // by how many, the holder included
	reads  atomic.Uint64

	mu      sync.Mutex
	handler Handler
	sender  netip.AddrPort
	rounds  int // turns since the last Pause
}

func (t *turn) take(sender netip.AddrPort) {
	t.wanted.Add(1)
	t.mu.Lock()
	t.sender = sender
}

func (t *turn) payload(b []byte) {
	t.reads.Add(1)
	t.handler.Payload(b)
}

// release leaves the Pause to the next in line, if there is one.
func (t *turn) release() {
	if t.rounds++; t.wanted.Add(-1) == 0 || t.rounds == roundsPerPause {
		t.rounds = 0
		t.handler.Pause()
	}
	t.mu.Unlock()
}
