package sinks

import (
	"log/slog"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"weir/internal/disk/spool"
	"weir/internal/sinks/graphite/cluster"
	"weir/metric"
)

// A stop flushes the open interval's partial totals, and a start inside that
// interval flushes the same slots again with more. Carbon keeps the last write, so
// order matters, and two flushes that are in different queues have none. Hence:
//
//   - A partial total is not sent once a later flush of its interval is queued.
//   - The later flush also goes to the nodes that were given the partial totals.

const (
	maxSplitIntervals = 1024 // a restart adds at most two, except at a centre
	maxRings          = 16   // for one interval
	// ringLifetime is longer than a centre can hold an interval back.
	ringLifetime = 2 * time.Hour
)

// A splitInterval is one that a stop or a start fell into.
type splitInterval struct {
	Stamp time.Time `json:"stamp"`
	// End is that of its latest flush. Blocks that end sooner are out of date.
	End time.Time `json:"end"`
	// Carbons has the latest flush for each carbon, by the digest of its address.
	Carbons map[string]queuedFlush `json:"carbons,omitempty"`
	// Rings are the clusters that were sent its partial totals.
	Rings []ringSettings `json:"rings,omitempty"`

	isOwn bool // this process has flushed it
}

type queuedFlush struct {
	Spool string    `json:"spool"`
	End   time.Time `json:"end"`
}

type ringSettings struct {
	Settings    string   `json:"settings"` // the digest of its sink's
	Nodes       []string `json:"nodes"`
	Replication int      `json:"replication"`
	IsDiverse   bool     `json:"diverse"`
}

// splitIntervals remembers the latest split intervals. Any goroutine may use it.
type splitIntervals struct {
	path, spools string // empty without a state directory
	log          *slog.Logger
	scan         sync.Once

	mu        sync.Mutex
	stored    storedIntervals
	isChanged bool // since the last save
	isSaving  bool
}

func isPartial(p metric.Period) bool { return p.End.Before(p.Stamp) }

func (l *splitIntervals) find(stamp time.Time) *splitInterval {
	for _, in := range slices.Backward(l.stored.Intervals) {
		if in.Stamp.Equal(stamp) {
			return in
		}
	}
	return nil
}

// findOrAdd returns nil for an interval that is not known to be split and has no sign of it.
func (l *splitIntervals) findOrAdd(p metric.Period) *splitInterval {
	if in := l.find(p.Stamp); in != nil {
		return in
	}
	if p.Interval == 0 || !isPartial(p) && p.Stamp.Sub(p.Start) == p.Interval {
		return nil
	}
	if len(l.stored.Intervals) >= maxSplitIntervals {
		l.stored.Intervals = slices.Delete(l.stored.Intervals, 0, 1)
	}
	for _, old := range l.stored.Intervals {
		if p.Start.Sub(old.Stamp) > ringLifetime {
			old.Rings = nil
		}
	}
	in := &splitInterval{Stamp: p.Stamp, End: p.End}
	l.stored.Intervals = append(l.stored.Intervals, in)
	return in
}

// noteFlush is told of a flush before it is queued for some sinks that lead to
// carbon. It reports whether the interval is split.
func (l *splitIntervals) noteFlush(p metric.Period, groups []*sinkGroup) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	in := l.findOrAdd(p)
	if in == nil {
		return false
	}
	// A centre flushes its own figures and its hosts' apart, and neither replaces the other.
	if !in.isOwn || p.End.Before(in.End) {
		in.End = p.End
	}
	in.isOwn, l.isChanged = true, true
	if in.Carbons == nil {
		in.Carbons = map[string]queuedFlush{}
	}
	for _, g := range groups {
		for i, address := range g.addresses() {
			in.Carbons[digest([]byte(address))] = queuedFlush{filepath.Base(g.members[i].dir), in.End}
		}
		if isPartial(p) {
			in.addRing(g)
		}
	}
	return true
}

// noteHandover is told of a block whose lines a group is about to get.
func (l *splitIntervals) noteHandover(p metric.Period, to *sinkGroup) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !isPartial(p) || !to.lastWriteWins() {
		return
	}
	in := l.findOrAdd(p)
	if in != nil && in.addRing(to) {
		l.isChanged = true
	}
}

func (in *splitInterval) addRing(g *sinkGroup) (isNew bool) {
	if !g.traits.HasClusters || slices.ContainsFunc(in.Rings, func(r ringSettings) bool { return r.Settings == g.settings }) {
		return false
	}
	r := ringSettings{g.settings, g.Addresses, g.Replication, g.DiverseReplicas}
	if !g.IsCluster() {
		r.Nodes = []string{g.Address}
	}
	in.Rings = append(in.Rings[max(0, len(in.Rings)-maxRings+1):], r)
	return true
}

// earlierRings returns the rings that placed an interval's partial totals and that no group has now.
func (l *splitIntervals) earlierRings(stamp time.Time, groups []*sinkGroup) (rings []*cluster.Ring) {
	l.mu.Lock()
	defer l.mu.Unlock()
	in := l.find(stamp)
	if in == nil {
		return nil
	}
	for _, r := range in.Rings {
		if !slices.ContainsFunc(groups, func(g *sinkGroup) bool { return g.settings == r.Settings }) {
			rings = append(rings, cluster.NewRing(r.Nodes, r.Replication, r.IsDiverse))
		}
	}
	return rings
}

// replacedStamps returns the stamps, in Unix seconds, for which a block of a period is out of date.
func (l *splitIntervals) replacedStamps(p metric.Period) (stamps []int64) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, in := range l.stored.Intervals {
		// The first release handed lines over with no interval, and the time of the handover as their end.
		if p.End.Before(in.End) && (p.Interval == 0 || p.Stamp.Equal(in.Stamp)) {
			stamps = append(stamps, in.Stamp.Unix())
		}
	}
	return stamps
}

// isSuperseded reports whether a carbon got a later flush of a period by way of another spool.
func (l *splitIntervals) isSuperseded(p metric.Period, address, dir string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	in := l.find(p.Stamp)
	if in == nil {
		return false
	}
	latest := in.Carbons[digest([]byte(address))]
	return p.End.Before(latest.End) && latest.Spool != filepath.Base(dir)
}

// awaitScan returns once the spools have been scanned. Every sink calls it before it
// sends, since a block that has been delivered may be deleted before the scan finds it.
func (l *splitIntervals) awaitScan() { l.scan.Do(l.scanSpools) }

// scanSpools finds the split intervals in spools from before they were stored.
func (l *splitIntervals) scanSpools() {
	l.mu.Lock()
	isComplete := l.stored.IsComplete
	l.mu.Unlock()
	if isComplete || l.spools == "" {
		return
	}
	var periods []metric.Period
	for _, dir := range lastWriteSpools(l.spools) {
		periods = append(periods, spool.Periods(dir)...)
	}
	slices.SortFunc(periods, func(a, b metric.Period) int { return a.End.Compare(b.End) })
	l.mu.Lock()
	for _, p := range periods {
		in := l.findOrAdd(p)
		if in != nil && !in.isOwn && p.End.After(in.End) {
			in.End = p.End
		}
	}
	l.stored.IsComplete, l.isChanged = true, true
	l.mu.Unlock()
	l.save()
}
