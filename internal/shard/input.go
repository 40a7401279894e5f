package shard

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"weir/metric"
)

// An Input is a value that was aggregated elsewhere.
type Input struct {
	Path   string        // where it stands in its document
	Series metric.Series // its Text is a text's value
	Sample metric.Sample
	// Distribution, if set, takes the sample's place. It returns a timer's values
	// for the given bounds, or says why that cannot be exact.
	Distribution func(bounds []float64) (*metric.Summary, error)
	// Start, unless 0, is when a cumulative series began.
	Start int64
	// Relayed, if set, is passed on as it is, in place of all that.
	Relayed *metric.Point

	hash    uint64
	shard   *shard
	key     string
	summary *metric.Summary
	size    int64 // of Relayed, packed
	restart bool  // the series gives way to one with this input's descriptor
}

// Errors of Apply that are no fault of the input.
var (
	ErrFull    = errors.New("the agent is full")
	ErrStopped = errors.New("the agent is stopping")
)

// A Delivery is inputs for one group.
type Delivery struct {
	To     *Group
	Inputs []Input
}

// Apply takes all of the inputs, each group's into one interval, or none. With an
// error it returns the input at fault, if there is one. One goroutine at a time may call it.
func Apply(deliveries []Delivery) (*Input, error) {
	// As much as possible is done before the shards stand still.
	for _, d := range deliveries {
		for i := range d.Inputs {
			if err := d.To.prepare(&d.Inputs[i]); err != nil {
				return &d.Inputs[i], err
			}
		}
	}
	for _, d := range deliveries {
		d.To.turn.Lock()
		defer d.To.turn.Unlock()
		if d.To.stopped {
			return nil, ErrStopped
		} else if len(d.Inputs) == 0 {
			continue
		}
		defer d.To.pause()()
		if in, err := d.To.makeRoom(d.Inputs); err != nil {
			return in, err
		}
	}
	for _, d := range deliveries {
		for i := range d.Inputs {
			d.Inputs[i].shard.take(&d.Inputs[i])
		}
	}
	return nil, nil
}

func (g *Group) prepare(in *Input) (err error) {
	hash, shard := g.place(&in.Series)
	in.hash, in.shard, in.key = hash, g.shards[shard], keyOf(in.Series.Kind, in.Series.ID)
	if in.Relayed != nil {
		var one metric.Snapshot
		one.Add(in.Relayed)
		in.size = int64(one.Size())
	}
	if in.Distribution != nil {
		in.summary, err = in.Distribution(in.Series.Descriptor.Buckets.Bounds)
	}
	return err
}

// makeRoom checks the inputs, and has idle series give way if need be.
func (g *Group) makeRoom(inputs []Input) (*Input, error) {
	for {
		i, err := g.check(inputs)
		if err == nil {
			return nil, nil
		}
		// A series that gives way may be one of the inputs', so all are checked again.
		if !errors.Is(err, ErrFull) || inputs[i].Relayed != nil || !g.evictFor(inputs[i:]) {
			return &inputs[i], err
		}
	}
}

// evictFor frees a place for each input that may need one, and reports whether it freed any.
func (g *Group) evictFor(inputs []Input) (freed bool) {
	for i := range inputs {
		in := &inputs[i]
		if i == 0 || in.Relayed == nil && in.shard.planFor(in).isNew {
			freed = in.shard.evict() || !in.shard.budget.IsFull() && slices.ContainsFunc(g.shards, (*shard).evict) || freed
		}
	}
	return freed
}

// pause stops every shard, so that the caller may touch their series.
func (g *Group) pause() (resume func()) {
	var paused sync.WaitGroup
	resumed := make(chan struct{})
	for _, s := range g.shards {
		paused.Add(1)
		s.requests <- func() {
			paused.Done()
			<-resumed
		}
	}
	paused.Wait()
	return func() { close(resumed) }
}

func (g *Group) check(inputs []Input) (int, error) {
	// By key, the series that the inputs so far would make or add to.
	planned := map[string]*plan{}
	series, relayed := g.series.Load(), g.relayed.Load()
	for i := range inputs {
		in := &inputs[i]
		if in.Relayed != nil {
			if g.isLate(in.Series.Kind, in.Series.ID, in.Relayed.Time) {
				return i, errors.New("it is late: it would overwrite a total that has been flushed")
			}
			if relayed >= g.options.MaxRelayed {
				return i, fmt.Errorf("%w: the interval's relayed points take more than limits.max_relayed allows", ErrFull)
			}
			relayed += in.size
			continue
		}
		p := planned[in.key]
		if p == nil {
			if p = in.shard.planFor(in); p.isNew {
				series++
			}
			planned[in.key] = p
		}
		if in.shard.budget.IsFull() && (p.isNew || len(in.Series.Text) > p.text) {
			return i, fmt.Errorf("%w: the series take all that limits.max_memory allows", ErrFull)
		}
		if p.isNew && series > int64(g.options.MaxSeries) {
			return i, fmt.Errorf("%w: there would be more series than limits.max_series allows", ErrFull)
		}
		if err := p.fit(in); err != nil {
			return i, err
		}
	}
	return 0, nil
}

func (s *shard) take(in *Input) {
	if in.Relayed != nil {
		s.keep(in.Relayed)
		return
	}
	e := s.table.Find(in.hash, in.key)
	if in.restart && e != nil && e.Value.epoch != expired {
		s.expire(e)
	}
	flags := in.Sample.Flags
	if e == nil || e.Value.epoch == expired {
		// The check has seen to it that there is room.
		s.group.series.Add(1)
		s.room.newcomers[0]++
		e = s.create(e, address{hash: in.hash, key: in.key, descriptor: in.Series.Descriptor})
		if in.Start != 0 {
			s.detailOf(&e.Value).start = in.Start
		}
	} else if e.Value.flags&metric.Once == 0 {
		flags = e.Value.flags // it has had StatsD lines, so it goes on repeating
	}
	v, sample := &e.Value, &in.Sample
	if in.Series.Descriptor.Type == metric.Double {
		s.widen(e)
	}
	if sample.Op == metric.Replace {
		d := s.detailOf(v)
		if sample.Time < d.replaced {
			return // a retry has been overtaken
		}
		d.replaced = sample.Time
	}
	if in.Series.Meta != "" {
		s.mergeMeta(v, in.Series.Meta, nil, 0)
	}
	if v.idle, v.flags = 0, flags; sample.Op != metric.Add {
		v.value = 0
	}
	v.value += sample.Value * sample.Weight
	switch {
	case in.summary != nil:
		s.timers[v.state-1].Merge(in.summary)
	case in.Series.Kind == metric.Timer:
		s.timers[v.state-1].Add(sample.Value, sample.Weight)
	case in.Series.Kind == metric.Text:
		t := s.aggregateOf(v).(*text)
		s.budget.Used += int64(len(in.Series.Text) - len(t.value))
		t.value = in.Series.Text
	case v.state != 0:
		s.aggregates[v.state-1].add(sample)
	}
}

// widen makes doubles of a series that a document has made of whole numbers or
// booleans, since something else has come for it. What a view says stands.
func (s *shard) widen(e *entry) {
	d := s.descriptorOf(&e.Value)
	if d == nil || d.View != "" || d.Type == metric.Double {
		return
	}
	if kind, _ := splitKey(e.Key()); kind == metric.Timer {
		return
	}
	if _, ok := s.aggregateOf(&e.Value).(*integer); ok {
		s.budget.Used -= s.stateSize(e)
		s.aggregates[e.Value.state-1] = plain{} // the series' value has kept up
	}
	wider := *d
	wider.Type = metric.Double
	s.detailOf(&e.Value).descriptor = &wider
}

func (s *store) aggregateOf(v *series) aggregate {
	if v.state == 0 {
		return nil
	}
	return s.aggregates[v.state-1]
}
