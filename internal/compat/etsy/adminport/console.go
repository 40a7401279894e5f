package adminport

import (
	"context"
	"iter"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"weir/internal/config"
	"weir/internal/inspect/accounts"
	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/metric"
)

// Pipeline is the parts of a running agent that a Console reads and changes.
type Pipeline struct {
	Shards *shard.Group
	Config func() *config.Config
	Stats  func() accounts.Stats
	// Packets returns the number of datagrams and stream reads so far.
	Packets func() uint64
	// OwnSeries returns Etsy StatsD's own figures, which reach the shards only at the flush.
	OwnSeries func(metric.Kind) []shard.Listed
	// Memory is as for Agent.
	Memory     func() (commands, answer int)
	MarkedDown *atomic.Bool
	Deleted    *atomic.Uint64 // counts the series deleted
}

// Console is the Agent that presents a pipeline in Etsy StatsD's terms.
type Console struct {
	p     Pipeline
	began time.Time

	mu      sync.Mutex
	packets uint64
	seen    time.Time // when that number last grew
}

// NewConsole returns a console whose uptime starts now.
func NewConsole(p Pipeline) *Console { return &Console{p: p, began: time.Now(), seen: time.Now()} }

// Watch looks for traffic once a second until ctx ends, so that readers need not read the clock.
func (c *Console) Watch(ctx context.Context) {
	for tick := time.Tick(time.Second); ctx.Err() == nil; {
		select {
		case <-tick:
			c.lastSeen()
		case <-ctx.Done():
		}
	}
}

func (c *Console) lastSeen() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	packets := c.p.Packets()
	if packets != c.packets {
		c.packets = packets
		c.seen = time.Now()
	}
	return c.seen
}

// IsDown reports whether the agent is marked down.
func (c *Console) IsDown() bool { return c.p.MarkedDown.Load() }

// SetDown marks the agent down or up.
func (c *Console) SetDown(down bool) { c.p.MarkedDown.Store(down) }

// Stats describes the first Graphite sink, as Etsy StatsD has only one.
func (c *Console) Stats() []Field {
	s := c.p.Stats()
	// What has never happened, Etsy StatsD dates to 1970.
	ago := func(t time.Time) int64 { return max(time.Now().Unix()-max(t.Unix(), 0), 0) }
	var f fields
	f.add("uptime", ago(c.began))
	f.add("messages.last_msg_seen", ago(c.lastSeen()))
	f.add("messages.bad_lines_seen", s.Lines.Bad)
	if sink, ok := sinks.EtsyBackendStats(s.Sinks); ok {
		f.add("graphite.last_flush", min(ago(sink.LastSuccess), ago(c.began)))
		f.add("graphite.last_exception", ago(sink.LastFailure))
		f.add("graphite.flush_time", int64(sink.LastFlushSeconds*1000))
		f.add("graphite.flush_length", sink.LastFlushBytes)
	}
	return f
}

// Config returns the settings under Etsy StatsD's keys.
func (c *Console) Config() []Field { return etsySettings(c.p.Config()) }

// Memory returns the pipeline's limits for the port.
func (c *Console) Memory() (commands, answer int) { return c.p.Memory() }

// List goes by name, a page at a time. Etsy's own counters come first.
// A flush between two pages gives the later names the values of the next interval.
func (c *Console) List(kind metric.Kind, samples, maxBytes int) iter.Seq[shard.Listed] {
	return func(yield func(shard.Listed) bool) {
		q := shard.Listing{Kind: kind, Samples: samples, MaxBytes: maxBytes / 2} // a page is copied once
		for {
			var page []shard.Listed
			var last string
			c.p.Shards.Read(func() { page, last = c.listPage(q) })
			for _, series := range page {
				if !yield(series) {
					return
				}
			}
			if last == "" {
				return
			}
			q.After = last
		}
	}
}

// listPage adds the agent's own figures to a page. It returns the ID after which the next begins, if there is one.
func (c *Console) listPage(q shard.Listing) (page []shard.Listed, last string) {
	own := c.p.OwnSeries(q.Kind)
	for _, series := range own {
		q.Apart = append(q.Apart, series.ID)
	}
	page, inShards, hasMore := c.p.Shards.List(q)
	if hasMore {
		last = page[len(page)-1].ID
	}
	if q.Kind == metric.Counter && q.After == "" {
		for _, series := range inShards {
			own[slices.Index(q.Apart, series.ID)].Value += series.Value
		}
		return append(own, page...), last
	}
	if q.Kind == metric.Gauge && len(own) > 0 && own[0].ID > q.After && (!hasMore || own[0].ID < last) {
		i, _ := slices.BinarySearchFunc(page, own[0].ID, func(l shard.Listed, id string) int { return strings.Compare(l.ID, id) })
		page = slices.Insert(page, i, own[0])
	}
	return page, last
}

// Delete removes the series that match, and counts them.
func (c *Console) Delete(kind metric.Kind, patterns []string, maxBytes int) []shard.Deleted {
	deleted := c.p.Shards.Delete(kind, patterns, maxBytes)
	for _, d := range deleted {
		c.p.Deleted.Add(uint64(d.Count))
	}
	return deleted
}
