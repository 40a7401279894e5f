// Package fleet is the part of a central agent that merges the reports of
// hosts, each into the interval that it describes.
//
// The series' memory is divided equally among the intervals of the wait and one more, and the
// centre's own lines have a whole share besides. If the budget has no room for both, the hosts
// get two thirds. The intervals that have not begun get as much together as one other.
package fleet

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"weir/internal/shard"
	"weir/metric"
)

// maxAhead is how far ahead a host's clock may be.
const maxAhead = time.Minute

// ErrTooManyOpen is a shard.ErrFull that a later retry may avoid.
var ErrTooManyOpen = fmt.Errorf("%w: too many intervals are open, so some clocks must be ahead", shard.ErrFull)

// Centre holds the intervals that still wait for reports. One goroutine at a time
// may use it, except for Stats.
type Centre struct {
	wait         time.Duration
	options      shard.Options
	open         map[int64]*Interval // by stamp
	closed       time.Time           // the latest stamp that has been flushed
	statsTracker statsTracker
}

// Configure takes effect for the intervals to come. Without a wait, the agent is no centre.
func (c *Centre) Configure(wait time.Duration, o shard.Options) {
	// Requests are applied one at a time, so more shards would only cost more.
	o.Shards = 1
	o.MaxBytes /= int64((wait+o.Interval-1)/o.Interval + 1)
	c.wait, c.options = wait, o
}

// IsOn reports whether the agent is a centre.
func (c *Centre) IsOn() bool { return c.wait > 0 }

// SeriesFor returns the series of the interval in which a value ends. It returns
// nil if that is over, or too far ahead.
func (c *Centre) SeriesFor(end, now time.Time) (*shard.Group, error) {
	length := c.options.Interval
	if end.After(now.Add(maxAhead)) || end.Before(now.Add(-c.wait-length)) {
		return nil, nil
	}
	stamp := c.Window().stampOf(end)
	in := c.open[stamp.UnixNano()]
	if stamp.Sub(now) > length && c.bytesAhead(now) >= c.options.MaxBytes {
		return nil, ErrTooManyOpen
	}
	if in == nil {
		isOverdue := !now.Before(stamp.Add(c.wait))
		isFlushed := !stamp.After(c.closed) && c.closed.Sub(now) < maxAhead // unless the clock has gone back far
		if isOverdue || isFlushed {
			return nil, nil
		}
		if len(c.open) >= int(c.wait/length)+8 {
			return nil, ErrTooManyOpen
		}
		in = c.intervalAt(stamp)
	}
	in.start()
	in.needsFlush = true
	return in.series, nil
}

// bytesAhead is the memory of the intervals that have not begun. Together they get as much as one other.
func (c *Centre) bytesAhead(now time.Time) (bytes int64) {
	for _, in := range c.open {
		if in.Start.After(now) {
			bytes += in.series.Stats().Bytes
		}
	}
	return bytes
}

func (c *Centre) intervalAt(stamp time.Time) *Interval {
	in := c.open[stamp.UnixNano()]
	if in == nil {
		length := c.options.Interval
		in = &Interval{
			Period: metric.Period{Start: stamp.Add(-length), End: stamp, Stamp: stamp, Interval: length},
			series: shard.NewGroup(c.options), statsTracker: &c.statsTracker,
		}
		c.statsTracker.add(in.series)
		if c.open == nil {
			c.open = map[int64]*Interval{}
		}
		c.open[stamp.UnixNano()] = in
	}
	return in
}

// Hold keeps the centre's own flush until the hosts' is due, so that a series
// that both have is flushed once. It reports false if there is nothing to wait for.
func (c *Centre) Hold(period metric.Period, whole, part []*metric.Block) bool {
	if !c.IsOn() && len(c.open) == 0 {
		c.closed = period.Stamp // in case a reload makes it a centre
		c.statsTracker.forget()
		return false
	}
	in := c.intervalAt(period.Stamp)
	// A crash during a stop leaves a part that no sink has had.
	in.whole = whole
	in.part = merge(part, in.part, func(_, _ string) {})
	return true
}

// Next returns when the first interval up to a stamp is due, if there is one.
func (c *Centre) Next(upTo time.Time) (due time.Time, ok bool) {
	if len(c.open) == 0 {
		return due, false
	}
	first := c.open[slices.Min(slices.Collect(maps.Keys(c.open)))].Stamp
	return first.Add(c.wait), !first.After(upTo)
}

// TakeDue removes the intervals up to a stamp whose wait is over, and returns them
// in order. It also takes those that a step back of the clock has left far ahead.
func (c *Centre) TakeDue(now, upTo time.Time) []*Interval {
	due := c.take(func(in *Interval) bool {
		return !now.Before(in.Stamp.Add(c.wait)) && !in.Stamp.After(upTo) || in.Start.After(now.Add(2*maxAhead))
	})
	if len(due) > 0 {
		c.closed = due[len(due)-1].Stamp
	}
	return due
}

// TakeAll is TakeDue for a stop.
func (c *Centre) TakeAll() []*Interval { return c.take(func(*Interval) bool { return true }) }

func (c *Centre) take(chosen func(*Interval) bool) (taken []*Interval) {
	for _, stamp := range slices.Sorted(maps.Keys(c.open)) {
		if in := c.open[stamp]; chosen(in) {
			taken = append(taken, in)
			delete(c.open, stamp)
		}
	}
	return taken
}
