package fleet

import (
	"slices"
	"time"

	"weir/internal/shard"
	"weir/internal/wire"
	"weir/metric"
)

// Interval is all that a centre has for one stamp.
type Interval struct {
	metric.Period
	series      *shard.Group // the hosts'
	census      *census
	isRunning   bool
	whole, part []*metric.Block // the centre's own, as in shard.Flushed
}

func (in *Interval) start() {
	if !in.isRunning {
		in.series.Start()
		in.isRunning = true
	}
}

// Flush ends the interval, and returns its points as shard.Flushed does. If the
// next process may go on with it, it can return chunks for Restore too. It tells
// onClash of each series that could not be merged with the centre's own.
func (in *Interval) Flush(save bool, onClash func(id, problem string)) (whole, part []*metric.Block, saved [][]byte) {
	in.start()
	defer in.series.Stop()
	scope := shard.SaveNothing
	if save {
		scope = shard.SaveAll
	}
	series := in.series.Stats().Series
	hosts := in.series.Flush(in.Period, scope)
	add := func(isOwn bool, data []byte) { saved = append(saved, chunkOf(in.Stamp, isOwn, data)) }
	for _, chunk := range hosts.Saved.Series {
		add(false, chunk)
	}
	for _, b := range in.whole {
		if save {
			data, _ := b.AppendBinary(nil) // the sinks' spools report an error
			add(true, data)
		}
	}
	whole = merge(hosts.Series, in.whole, onClash)
	if in.census.retire(in.series, series, whole); slices.Equal(hosts.Series, hosts.Part) && slices.Equal(in.whole, in.part) {
		return whole, whole, saved
	}
	return whole, merge(hosts.Part, in.part, func(_, _ string) {}), saved
}

func chunkOf(stamp time.Time, isOwn bool, data []byte) []byte {
	var w wire.Writer
	w.Time(stamp)
	w.Bool(isOwn)
	return append(w, data...)
}

// Save returns the chunk that keeps a next process with a longer wait from opening
// an interval again. One host's values would then replace the fleet's.
func (c *Centre) Save() [][]byte {
	if !c.IsOn() || c.closed.IsZero() {
		return nil
	}
	return [][]byte{chunkOf(c.closed, true, nil)}
}

// Restore takes a chunk that an earlier process saved, before the first report.
func (c *Centre) Restore(chunk []byte, now time.Time) error {
	r := wire.NewReader(chunk)
	stamp, isOwn, data := r.Time(), r.Bool(), r.Rest()
	if r.Err() != nil || !c.IsOn() || stamp.Sub(now) > c.options.Interval+2*maxAhead {
		return r.Err()
	}
	if len(data) == 0 || !now.Before(stamp.Add(c.wait)) { // all that it will ever have is flushed
		if stamp.After(c.closed) {
			c.closed = stamp
		}
		return nil
	}
	in := c.intervalAt(stamp)
	if !isOwn {
		_, err := in.series.RestoreSeries(data, in.Period)
		return err
	}
	b, err := metric.ParseBlock(data)
	if err == nil {
		in.whole = append(in.whole, b)
	}
	return err
}
