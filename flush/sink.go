package flush

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"runtime"
	"time"

	"weir/metric"
	"weir/ring"
)

const (
	// chunkSize is the length of text past which no more blocks are added to a send.
	chunkSize  = 256 << 10
	firstRetry = 100 * time.Millisecond
	lastRetry  = 10 * time.Second
)

var errStuck = errors.New("a write has not returned within the timeout")

// SinkOptions are a sink's limits.
type SinkOptions struct {
	// QueueSize bounds the bytes of blocks that wait. Past it, the oldest go.
	// Zero means 128 MiB.
	QueueSize int
	// Timeout bounds one attempt to send a chunk. Zero means 10 seconds.
	Timeout time.Duration
	// SingleBlock sends the text of each block on its own, for a receiver that
	// takes one document at a time.
	SingleBlock bool
	// Log is told of failures and losses. Nil means slog.Default.
	Log *slog.Logger
}

// Sink delivers snapshots to one place, from a goroutine of its own.
type Sink struct {
	encoder   Encoder
	transport Transport
	options   SinkOptions

	queue    queue
	work     ring.Bell
	stopping chan struct{}
	abort    context.CancelFunc
	done     chan struct{}
}

// StartSink starts a sink, which owns the encoder and the transport.
func StartSink(e Encoder, t Transport, o SinkOptions) *Sink {
	o.QueueSize, o.Timeout, o.Log = cmp.Or(o.QueueSize, 128<<20), cmp.Or(o.Timeout, 10*time.Second), cmp.Or(o.Log, slog.Default())
	ctx, abort := context.WithCancel(context.Background())
	s := &Sink{
		encoder: e, transport: t, options: o, queue: queue{limit: o.QueueSize},
		work: ring.NewBell(), stopping: make(chan struct{}), abort: abort, done: make(chan struct{}),
	}
	go s.run(ctx)
	return s
}

// Enqueue takes a snapshot. It never waits.
func (s *Sink) Enqueue(blocks []*metric.Block) {
	if n := s.queue.push(blocks); n > 0 {
		s.options.Log.Error("the sink's queue is full, so its oldest points are discarded", "points", n, "setting", "queue_size")
	}
	s.work.Ring()
}

// Stats may be called from any goroutine.
func (s *Sink) Stats() Stats { return s.queue.account(func(*Stats) {}) }

// Stop delivers what is queued, and returns when that is done or ctx ends.
// What is still queued then is lost. Call it once, after the last Enqueue.
func (s *Sink) Stop(ctx context.Context) {
	defer s.abort()
	close(s.stopping)
	select {
	case <-s.done:
	case <-ctx.Done():
		// No waiting for done: a write to a pipe or a stuck disk cannot be interrupted.
	}
	if stats := s.Stats(); stats.Queued > 0 {
		why := cmp.Or(stats.LastError, "a send has not returned")
		s.options.Log.Error("stopping with points that were not delivered", "points", stats.Queued, "error", why)
	}
}

func (s *Sink) run(ctx context.Context) {
	defer close(s.done)
	for stopping := false; !stopping; {
		select {
		case <-s.work:
		case <-s.stopping:
			stopping = true
		}
		var chunk []byte
		for ctx.Err() == nil {
			var points uint64
			if chunk, points = s.encode(chunk[:0]); points == 0 {
				break
			}
			s.deliver(ctx, chunk, points)
		}
	}
	if err := s.transport.Close(); err != nil {
		s.options.Log.Error("cannot close the sink", "error", err)
	}
}

// encode takes blocks from the queue until it has a chunk's worth of text.
func (s *Sink) encode(chunk []byte) (_ []byte, points uint64) {
	for len(chunk) < chunkSize && (len(chunk) == 0 || !s.options.SingleBlock) {
		b := s.queue.pop()
		if b == nil {
			break
		}
		var skipped int
		if chunk, skipped = s.encoder.Append(chunk, b); skipped > 0 {
			s.queue.account(func(stats *Stats) { stats.Overflowed += uint64(skipped) })
			s.options.Log.Warn("values that overflowed are left out", "values", skipped)
		}
		points += uint64(b.Len())
		runtime.Gosched() // for a reader that shares the core
	}
	return chunk, points
}

// deliver tries until the chunk is taken or rejected, or ctx ends.
func (s *Sink) deliver(ctx context.Context, chunk []byte, points uint64) {
	stopping := s.stopping
	for pause := firstRetry; ; pause = min(2*pause, lastRetry) {
		err := s.send(ctx, chunk)
		if err != nil && ctx.Err() != nil || s.settle(points, err) {
			return
		}
		if d, ok := errors.AsType[deferral](err); ok {
			select { // not even a stop cuts this short
			case <-time.After(d.wait):
			case <-ctx.Done():
				return
			}
		}
		// Jitter keeps a fleet from returning to a restarted server all at once.
		select {
		case <-time.After(pause/2 + rand.N(pause/2)):
		case <-stopping:
			stopping, pause = nil, firstRetry/2 // there is little time left
		case <-ctx.Done():
			return
		}
	}
}

func (s *Sink) send(ctx context.Context, chunk []byte) error {
	if len(chunk) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, s.options.Timeout)
	defer cancel()
	// A write to a pipe or a disk cannot be interrupted, but it can be reported.
	reported := make(chan struct{})
	watchdog := time.AfterFunc(s.options.Timeout+time.Second, func() {
		defer close(reported)
		s.settle(0, errStuck)
	})
	err := s.transport.Send(ctx, chunk)
	if !watchdog.Stop() {
		<-reported
	}
	return err
}

// settle books the outcome of a send, and reports whether it is final.
func (s *Sink) settle(points uint64, err error) (final bool) {
	var recovered bool
	rejected := errors.Is(err, ErrRejected)
	stats := s.queue.account(func(stats *Stats) {
		recovered, stats.LastError = err == nil && stats.LastError != "", ""
		if err == nil {
			stats.Queued -= points
			stats.Delivered += points
			return
		}
		stats.Failures++
		stats.LastError = err.Error()
		if rejected {
			stats.Queued -= points
			stats.Discarded += points
		}
	})
	switch {
	case recovered:
		s.options.Log.Info("the sink works again", "queued", stats.Queued)
	case rejected:
		s.options.Log.Error("the sink rejected points, which are discarded", "points", points, "error", err)
	case err != nil:
		s.options.Log.Warn("cannot deliver; will try again", "queued", stats.Queued, "error", err)
	}
	return err == nil || rejected
}
