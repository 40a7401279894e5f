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
// next process may go on with it, it can return chunks for Restore too.
func (in *Interval) Flush(save bool) (whole, part []*metric.Block, saved [][]byte) {
	in.start()
	defer in.series.Stop()
	scope := shard.SaveNothing
	if save {
		scope = shard.SaveAll
	}
	hosts := in.series.Flush(in.Period, scope)
	add := func(isOwn bool, data []byte) {
		var w wire.Writer
		w.Time(in.Stamp)
		w.Bool(isOwn)
		saved = append(saved, append(w, data...))
	}
	for _, chunk := range hosts.Saved.Series {
		add(false, chunk)
	}
	for _, b := range in.whole {
		if save {
			data, _ := b.AppendBinary(nil) // the sinks' spools report an error
			add(true, data)
		}
	}
	if whole = merge(hosts.Series, in.whole); slices.Equal(hosts.Series, hosts.Part) && slices.Equal(in.whole, in.part) {
		return whole, whole, saved
	}
	return whole, merge(hosts.Part, in.part), saved
}

// Restore takes a chunk that an earlier process saved, before the first report.
func (c *Centre) Restore(chunk []byte, now time.Time) error {
	r := wire.NewReader(chunk)
	stamp, isOwn, data := r.Time(), r.Bool(), r.Rest()
	if r.Err() != nil || !c.IsOn() || !now.Before(stamp.Add(c.wait)) || stamp.Sub(now) > c.options.Interval+2*maxAhead {
		return r.Err() // the stop has flushed all that it will ever have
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
