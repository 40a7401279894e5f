package flush

import (
	"cmp"
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"weir/internal/disk/spool"
	"weir/internal/memory"
	"weir/metric"
	"weir/ring"
)

// SinkOptions are a sink's limits.
type SinkOptions struct {
	// QueueSize bounds the bytes of blocks that wait in memory. Past it, the
	// oldest go. Zero means 128 MiB.
	QueueSize int64
	// SpoolDir, if set, is a directory for this sink alone, where blocks wait
	// instead and outlast the process. The sink makes it and its parent.
	SpoolDir string
	// SpoolSize bounds the bytes there. Zero means 1 GiB.
	SpoolSize int64
	// SpoolLabel is stored there, to tell whose directory it is.
	SpoolLabel string
	// Timeout bounds one attempt to send a chunk. Zero means 10 seconds.
	Timeout time.Duration
	// SingleBlock sends the text of each block on its own, for a receiver that
	// takes one document at a time.
	SingleBlock bool
	// Replay is for how long delivered blocks are kept, to be sent again if a TCP
	// receiver goes away. Zero means 5 minutes, and a negative time keeps none.
	Replay time.Duration
	// NoConfirm is for a TCP receiver that never closes a connection. What has been
	// written to it then counts as delivered.
	NoConfirm bool
	// Log is told of failures and losses. Nil means slog.Default.
	Log *slog.Logger
}

func (o SinkOptions) withDefaults() SinkOptions {
	o.QueueSize, o.SpoolSize = cmp.Or(o.QueueSize, 128<<20), cmp.Or(o.SpoolSize, 1<<30)
	o.Timeout, o.Log = cmp.Or(o.Timeout, 10*time.Second), cmp.Or(o.Log, slog.Default())
	o.Replay = cmp.Or(o.Replay, 5*time.Minute)
	return o
}

func (r *destination) queueOptions() spool.Options {
	o := spool.Options{Memory: r.options.QueueSize, Disk: r.options.SpoolSize, Label: r.options.SpoolLabel, Log: r.options.Log}
	if r.tcp != nil {
		o.Replay = max(r.options.Replay, 0)
	}
	return o
}

// Sink delivers snapshots to one place, from a goroutine of its own.
type Sink struct {
	queue           *spool.Queue
	accounts        accounts
	logger          atomic.Pointer[slog.Logger]
	share           atomic.Pointer[memory.SinkPlan] // nil without a budget
	nextDestination atomic.Pointer[destination]     // set by Reconfigure, until the goroutine applies it

	work, reconfigured ring.Bell
	stopping, done     chan struct{}
	abort              context.CancelFunc

	// The rest belongs to the sink's goroutine.
	destination
	inFlight     []*pendingBlock // taken from the queue and still of use, in order
	chunk        *chunk          // being sent
	spareBuffer  []byte          // the last chunk's buffer
	serverErrors serverErrorRun
	split        *split // of the chunk that goes out in parts, or nil
	refusals     refusalHistory
	window       window
}

// StartSink starts a sink, which owns the encoder and the transport. It first
// delivers what its spool holds.
func StartSink(e Encoder, t Transport, o SinkOptions) *Sink {
	o = o.withDefaults()
	ctx, abort := context.WithCancel(context.Background())
	first := newDestination(e, t, o)
	s := &Sink{
		queue: spool.Open(o.SpoolDir, first.queueOptions()), destination: first, refusals: newRefusalHistory(),
		work: ring.NewBell(), reconfigured: ring.NewBell(), stopping: make(chan struct{}), done: make(chan struct{}), abort: abort,
	}
	s.logger.Store(o.Log)
	if s.tcp != nil {
		s.tcp.restoreReceiver(s.queue.Receiver())
	}
	go s.run(ctx)
	return s
}

func (s *Sink) log() *slog.Logger { return s.logger.Load() }

// Enqueue takes a snapshot. It never waits for the receiver. It waits for the
// spool to be written, but at most a second, and not while the disk is failing.
func (s *Sink) Enqueue(blocks []*metric.Block) {
	s.queue.Push(blocks)
	s.work.Ring()
}

// Extend is Enqueue for points that belong with the latest snapshot, such as stale markers.
// A full queue does not give that snapshot up for them.
func (s *Sink) Extend(blocks []*metric.Block) {
	s.queue.Extend(blocks)
	s.work.Ring()
}

// Stop delivers what is queued, and returns when that is done or ctx ends, or at
// the first failure if the spool has it all. What is then queued and not in the
// spool is lost. Call it once, after the last Enqueue.
func (s *Sink) Stop(ctx context.Context) {
	close(s.stopping)
	select {
	case <-s.done:
	case <-ctx.Done():
		// No waiting for done: a write to a pipe or a stuck disk cannot be interrupted.
	}
	s.abort()
	s.queue.Close()
	stats := s.Stats()
	kept := min(s.stored(), stats.Queued)
	if kept > 0 {
		s.log().Info("points that were not delivered stay in the spool", "points", kept)
	}
	if stats.Unconfirmed > 0 {
		s.log().Warn("stopping with points that the receiver has not confirmed; they are lost if it has not read them, unless there is a spool",
			"points", stats.Unconfirmed)
	}
	if stats.Queued > kept {
		why := cmp.Or(stats.LastError, "a send has not returned")
		s.log().Error("stopping with points that were not delivered", "points", stats.Queued-kept, "error", why)
	}
}

// stored returns how many queued points are on disk.
func (s *Sink) stored() uint64 {
	s.accounts.Lock()
	open := s.accounts.firstUncounted
	s.accounts.Unlock()
	return s.queue.Stored(open)
}

func (s *Sink) isStopping() bool {
	select {
	case <-s.stopping:
		return true
	default:
		return false
	}
}
