// Package repeater copies raw payloads to other StatsD servers. Readers queue
// them (queue.go), and a goroutine for each target sends them (send.go). A
// packet is sent at most once, since the receiver would count it twice.
package repeater

import (
	"cmp"
	"context"
	"log/slog"
	"math"
	"net"
	"net/netip"
	"sync"
	"time"

	"weir/ring"
)

const (
	firstBackOff = 100 * time.Millisecond
	maxBackOff   = 5 * time.Second
)

// Options say where a Target sends.
type Options struct {
	Network string // "udp" or "tcp"
	Address string // HOST:PORT
	// IsOwn reports whether the agent itself listens at an address.
	IsOwn func(network string, address netip.AddrPort) bool
	// Lookup resolves a name. Nil means the system's resolver.
	Lookup func(ctx context.Context, network, host string) ([]netip.Addr, error)
	Log    *slog.Logger
	// Memory bounds the bytes of the queue. Zero allows the most.
	Memory int
	// PacketLength, unless 0, has lines packed into datagrams of at most so many bytes.
	PacketLength int
}

// Stats are a target's totals. Packets is the sum of the next three.
type Stats struct {
	Packets uint64 `json:"packets"`
	Sent    uint64 `json:"sent"` // the kernel has taken them
	Queued  uint64 `json:"queued"`
	Dropped uint64 `json:"dropped"`

	Failures uint64 `json:"failures"`
	// LastError is empty once sending works again.
	LastError string `json:"last_error,omitempty"`
}

// Target is one server that gets copies. Its methods may be called from any goroutine.
type Target struct {
	Options
	work           ring.Bell
	stopping, done chan struct{}
	abort          context.CancelFunc

	mu        sync.Mutex
	filling   batch
	batchSize int
	stats     Stats
	lineStats LineStats

	// The rest belongs to the target's goroutine.
	sending    batch
	next       int         // the first packet of it that is neither sent nor dropped
	connection *connection // nil without a connection
}

// Start returns a running target. It connects when there is something to send.
func Start(o Options) *Target {
	if o.Lookup == nil {
		o.Lookup = net.DefaultResolver.LookupNetIP
	}
	ctx, abort := context.WithCancel(context.Background())
	size := batchSizeFor(cmp.Or(o.Memory, math.MaxInt))
	t := &Target{
		Options: o, work: ring.NewBell(), stopping: make(chan struct{}), done: make(chan struct{}), abort: abort,
		filling: newBatch(size), sending: newBatch(size), batchSize: size,
	}
	go t.run(ctx)
	return t
}

// Stats returns the totals.
func (t *Target) Stats() Stats {
	t.mu.Lock()
	defer t.mu.Unlock()
	s := t.stats
	s.Queued = s.Packets - s.Sent - s.Dropped
	return s
}

// Stop sends what is queued, until that fails or ctx ends, and drops the rest.
// Call it once, after the last Repeat.
func (t *Target) Stop(ctx context.Context) {
	defer t.abort()
	defer context.AfterFunc(ctx, t.abort)()
	close(t.stopping)
	<-t.done
	if left := t.Stats().Queued; left > 0 {
		t.markDone(0, int(left))
		t.Log.Warn("a repeater has stopped with packets unsent", "packets", left)
	}
}

func (t *Target) run(ctx context.Context) {
	defer close(t.done)
	defer t.disconnect()
	backOff := firstBackOff
	for isLast := false; !isLast; {
		var retry <-chan time.Time
		work := t.work
		err := t.drain(ctx)
		if err != nil {
			t.failed(err)
			retry = time.After(backOff)
			work = nil // new packets must not cut the wait short
			backOff = min(2*backOff, maxBackOff)
		} else {
			backOff = firstBackOff
		}
		select {
		case <-work:
		case <-retry:
		case <-t.stopping:
			isLast = true
		}
	}
	err := t.drain(ctx)
	if err != nil {
		t.failed(err)
	}
}

func (t *Target) failed(err error) {
	t.mu.Lock()
	t.stats.Failures++
	t.stats.LastError = err.Error()
	t.mu.Unlock()
	t.Log.Warn("a repeater cannot send", "error", err)
}

func (t *Target) succeeded() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.stats.LastError = ""
}
