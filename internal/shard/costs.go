package shard

import (
	"unsafe"

	"weir/internal/shard/rollup"
	"weir/internal/table"
	"weir/metric"
)

// When a series is created, it is charged the memory that it takes at the peak of a flush. The same amount
// is released when it expires. budget.go sets the limits that the charges count against.
const (
	timerSize      = int64(unsafe.Sizeof(metric.Distribution{}))
	detailSize     = int64(unsafe.Sizeof(detail{}))
	descriptorSize = int64(unsafe.Sizeof(metric.Descriptor{}))
	aggregateSize  = 96 // the largest, and its place in the store
	readingSize    = int64(unsafe.Sizeof(reading{}))

	// These are what a block has beside a point's key, and what a descriptor adds to that.
	pointSize, timerPointSize, describedSize = 13, 18, 32
	// savedSize is what the restart state has beside a point.
	savedSize = 28
	// historySize is for the two spans that the history may hold for a flushed total.
	historySize = 128
	// memberCountSize is a roll-up's count of members.
	memberCountSize = 32
)

// costs are the options that a series' charge depends on. A shard has its own copy,
// since it must give back what it has charged.
type costs struct {
	isSaved     bool
	isSetByUser bool
	sinkCost    func(kind metric.Kind, idLen int) int64
	namer       rollup.Namer
	rollups     int64 // the most that one series counts in
	// reserves are, by kind, the bytes of values that come with a series and are not growth.
	reserves [metric.Text + 1]int64
	// percentileBytes is the memory that a timer needs to have percentiles.
	percentileBytes int64

	members map[uint64]uint32 // of each roll-up in this shard, by its hash
}

func newCosts(o *Options) costs {
	c := costs{
		isSaved: o.IsSaved, isSetByUser: o.IsSetByUser, sinkCost: o.SinkCost, namer: rollup.NewNamer(o.Rollups),
		rollups: int64(rollup.MostTargets(o.Rollups)), members: map[uint64]uint32{},
	}
	timer, members := o.newTimer(&metric.Layout{Exact: o.ExactSamples}), metric.NewMembers(0)
	c.reserves[metric.Timer], c.reserves[metric.Set] = int64(timer.Size()), aggregateSize+int64(members.Size())
	ranked := metric.NewDistribution(&metric.Layout{})
	c.percentileBytes = int64(ranked.Size())
	return c
}

func (o *Options) newTimer(layout *metric.Layout) metric.Distribution {
	if o.IsSetByUser {
		return metric.NewDistribution(layout)
	}
	return metric.NewLeanDistribution(layout)
}

// copies is how often a series' key and values are held at a flush, beside the table.
func (c *costs) copies() int64 {
	if c.isSaved {
		return 2
	}
	return 1
}

// growthFactor is the bytes at a flush for each byte that a timer or a set grows.
func (c *costs) growthFactor() int64 { return 1 + c.copies() + 2*c.rollups }

// peakOrHeld returns the size at the peak of a flush, or under limits.max_memory, 1.5 times the size held
// between flushes. That keeps the setting's meaning: the held bytes may reach three tenths of it.
func (c *costs) peakOrHeld(peak, held int64) int64 {
	if c.isSetByUser {
		return held * 3 / 2
	}
	return peak
}

func (c *costs) ofSinks(key string) int64 {
	if c.sinkCost == nil {
		return 0
	}
	kind, id := splitKey(key)
	return c.sinkCost(kind, len(id))
}

// ofPoint returns what a series or a roll-up takes in a flush and in the history.
func (c *costs) ofPoint(key string) int64 {
	kind, id := splitKey(key)
	size := c.packed(key)
	if hasTotals(kind, mtypeOf(id)) {
		size += historySize
	}
	return size
}

func (c *costs) packed(key string) int64 {
	if kind, _ := splitKey(key); kind == metric.Timer {
		return int64(len(key)) + timerPointSize + c.reserves[kind]
	}
	return int64(len(key)) + pointSize
}

// ofSeries leaves out roll-ups, details, growth, and the state of kinds that have no reserve.
func (c *costs) ofSeries(key string) int64 {
	kind, _ := splitKey(key)
	state := c.reserves[kind]
	if kind == metric.Timer {
		state += timerSize
	}
	size := int64(table.SizeOf[series](len(key))) + state + c.ofPoint(key)
	if c.isSaved {
		size += c.packed(key) + savedSize
	}
	const entrySize = 48 // beside its key and slots
	return c.peakOrHeld(size, entrySize+int64(len(key))+state) + c.ofSinks(key)
}

func (c *costs) ofRollup(t rollup.Target) int64 {
	kind, id := splitKey(t.Key)
	size := memberCountSize + t.Size() + c.ofPoint(t.Key)
	if c.reserves[kind] > 0 {
		size += rollup.DetailSize + timerSize + int64(unsafe.Sizeof(metric.Layout{}))
	} else if mtypeOf(id) != "" {
		size += rollup.DetailSize
	}
	return c.peakOrHeld(size, size) + c.ofSinks(t.Key)
}

// chargeSeries charges a series, or with a sign of -1 gives its charge back. A roll-up
// is charged while it has members, so one of many series is charged once.
func (s *shard) chargeSeries(e *entry, sign int64) {
	c := &s.costs
	kind, id := splitKey(e.Key())
	size := c.ofSeries(e.Key())
	s.growth.Used -= sign * c.reserves[kind]
	if e.Value.traits&isRolledUp != 0 {
		for _, target := range c.namer.Targets(kind, id) {
			size += 2 * c.reserves[kind] // its values in the roll-up, and in that one's point
			if c.count(s.group.hash(kind, target.Key), sign) {
				size += c.ofRollup(target)
			}
		}
	}
	s.share.series += sign * size
	s.budget.Used += sign * size
}

// count adds or removes a member, and reports whether it is the first or the last.
func (c *costs) count(hash uint64, sign int64) bool {
	before := c.members[hash]
	after := before + uint32(sign)
	if after == 0 {
		delete(c.members, hash)
	} else {
		c.members[hash] = after
	}
	return before == 0 || after == 0
}

// recharge charges every series anew, after the options have changed.
func (s *shard) recharge() {
	before := s.costs.reserves
	s.costs = newCosts(&s.group.options)
	s.budget.Used -= s.share.series
	s.share.series = 0
	for e := range s.table.All() {
		if v := &e.Value; v.epoch != expired {
			kind, id := splitKey(e.Key())
			v.traits = v.traits&^isRolledUp | s.costs.rollupTrait(kind, id)
			s.growth.Used += before[kind]
			s.chargeSeries(e, 1)
		}
	}
	s.setBudgetLimits()
}

func (c *costs) rollupTrait(kind metric.Kind, id string) traits {
	if kind != metric.Text && len(c.namer.Matching(id)) > 0 {
		return isRolledUp
	}
	return 0
}

// stateBudget returns the budget that has a series' stateSize.
func (s *shard) stateBudget(e *entry) *metric.Budget {
	if kind, _ := splitKey(e.Key()); kind == metric.Timer || kind == metric.Set {
		return &s.growth
	}
	return &s.budget
}

// releaseState gives back the charge of a timer or an aggregate that is about to be replaced.
func (s *shard) releaseState(e *entry) { s.stateBudget(e).Used -= s.stateSize(e) }

func (s *store) stateSize(e *entry) int64 {
	v := &e.Value
	if kind, _ := splitKey(e.Key()); kind == metric.Timer {
		return int64(s.timers.at(v.state).Size())
	} else if v.state != 0 {
		return s.aggregateOf(v).size()
	}
	return 0
}

// charge brings the budget up to date with a detail.
func (s *shard) charge(d *detail) {
	c := &s.costs
	held, copied, forRollups := detailSize+int64(cap(d.list)), int64(cap(d.list)), int64(0)
	if own := d.descriptor; own != nil {
		copied += describedSize
		forRollups = c.rollups * (rollup.DetailSize + descriptorSize)
		if own.View == "" && own.Mapping == nil { // the others are shared
			size := descriptorSize + int64(len(own.Name)+len(own.Description)+len(own.Unit)+8*len(own.Buckets.Bounds))
			held, copied = held+size, copied+size
		}
	}
	size := c.peakOrHeld(held+c.copies()*copied, held) + forRollups
	s.budget.Used += size - int64(d.charged)
	d.charged = int32(size)
}
