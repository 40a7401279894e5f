package agent

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"sync"
	"time"

	"weir/flush"
	"weir/internal/config"
	"weir/metric"
	"weir/tags"
)

// outgoing is one flush. Where the last write wins, a sink gets the interval's
// whole totals. One that adds up gets the events, and the part that is new.
type outgoing struct{ whole, part, events []*metric.Block }

// SinkStats accounts for every point that was flushed to one sink.
type SinkStats struct {
	Type    string `json:"type"`
	Address string `json:"address"`
	flush.Stats

	id string // stays the same across reloads, and is never used again
}

type sink struct {
	*flush.Sink
	id     string
	config config.Sink
}

// sinkSet is the agent's sinks. Only stats may be called beside other methods.
type sinkSet struct {
	stdout io.Writer
	log    *slog.Logger

	mu      sync.Mutex
	sinks   []sink
	started int
	leaving sync.WaitGroup
}

func startSinks(cfg config.Config, hostname string, stdout io.Writer, log *slog.Logger) (*sinkSet, error) {
	set := &sinkSet{stdout: stdout, log: log}
	commit, _, err := set.prepare(cfg, hostname)
	if err != nil {
		return nil, err
	}
	commit()
	return set, nil
}

// prepare opens what cfg needs. Call either commit or abort, once.
func (set *sinkSet) prepare(cfg config.Config, hostname string) (commit, abort func(), err error) {
	var transports []flush.Transport
	abort = func() {
		for _, t := range transports {
			t.Close()
		}
	}
	for _, c := range cfg.Sinks {
		t, err := openTransport(c, set.stdout)
		if err != nil {
			abort()
			return nil, nil, fmt.Errorf("cannot open the %s sink: %w", c.Type, err)
		}
		transports = append(transports, t)
	}
	return func() {
		set.mu.Lock()
		defer set.mu.Unlock()
		for _, s := range set.sinks {
			set.leaving.Go(func() {
				ctx, cancel := context.WithTimeout(context.Background(), time.Duration(cfg.ShutdownTimeout))
				defer cancel()
				s.Stop(ctx)
			})
		}
		set.sinks = nil
		for i, c := range cfg.Sinks {
			log := set.log.With("sink", c.Type, "address", redact(c.Address))
			if c.Type == config.Graphite && c.HostInNames == config.Off && cfg.Tags.Add[tags.Host] == "" && isRemote(c.Address, hostname) {
				log.Warn(`hosts that flush one name to one carbon overwrite each other; set host_in_names to "tag" or "prefix"`)
			}
			set.started++
			set.sinks = append(set.sinks, sink{flush.StartSink(newEncoder(cfg, c, hostname), transports[i], flush.SinkOptions{
				QueueSize: int(c.QueueSize), Timeout: time.Duration(c.Timeout), Log: log,
				SingleBlock: c.Format == config.ServiceControl && isURL(c.Address),
			}), fmt.Sprint(set.started), c})
		}
	}, abort, nil
}

func (set *sinkSet) current() []sink {
	set.mu.Lock()
	defer set.mu.Unlock()
	return set.sinks
}

// enqueue never waits for a sink.
func (set *sinkSet) enqueue(f outgoing) {
	for _, s := range set.current() {
		if s.config.Type == config.JSON {
			s.Enqueue(slices.Concat(f.events, f.part))
		} else {
			s.Enqueue(f.whole)
		}
	}
}

func (set *sinkSet) stats() (all []SinkStats) {
	for _, s := range set.current() {
		all = append(all, SinkStats{s.config.Type, redact(s.config.Address), s.Stats(), s.id})
	}
	return all
}

// stop waits for the sinks until ctx ends.
func (set *sinkSet) stop(ctx context.Context) {
	for _, s := range set.current() {
		set.leaving.Go(func() { s.Stop(ctx) })
	}
	set.leaving.Wait()
}
