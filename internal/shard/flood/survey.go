package flood

import (
	"slices"
	"strings"
	"sync/atomic"

	"weir/tags"
)

const (
	// A group has at least 1/groupShare of the table, and at least minGroup series.
	groupShare, minGroup = 20, 8
	// A group that is not the largest is a flood once its arrivals reach both 1/floodShare of the table and
	// minFlood.
	floodShare, minFlood = 8, 256
	// A group with less than 1/arrivalRatio of the busiest group's arrivals does not become a flood, unless
	// those alone are 1/groupShare of the table.
	arrivalRatio = 8
	// A group is not a flood if steadyRatio of its series return for each that is seen for the first time.
	steadyRatio = 8
	// maxSiblings is the most series of one name that a survey keeps.
	maxSiblings = 64
)

// A Group is the names of one pattern, which make a good share of the new series.
type Group struct {
	Pattern                 string // the names' text, with "*" for what varies
	weight, admitted, fresh int64
	seriesPerName           int64 // an estimate that errs on the high side
	*history
}

// history passes from a group to the one with its pattern in the next survey.
type history struct {
	isFlood atomic.Bool
	// arrivals counts the samples that met a full table, in the open interval and the one before.
	arrivals    [2]atomic.Int64
	allArrivals atomic.Int64 // the same, until it is a flood
	// These count the open interval's arrivals whose past is known.
	firstSeen, returning atomic.Int64
}

// IsFlood reports whether the group has been found to flood the table. It is false for nil.
func (g *Group) IsFlood() bool { return g != nil && g.isFlood.Load() }

// MayBecomeFlood is true until nearly all of the group's series are seen in two intervals in a row. It is false for nil.
func (g *Group) MayBecomeFlood() bool { return g != nil && !g.isSteady() }

// IsOneName reports whether the group's series differ only in their tags.
func (g *Group) IsOneName() bool { return !strings.Contains(g.Pattern, "*") }

// HasFirstSeen reports whether any of the open interval's arrivals is known to be new since the interval before.
func (g *Group) HasFirstSeen() bool { return g.firstSeen.Load() > 0 }

// isSteady reports whether nearly all of the group's arrivals came in the interval before too.
func (g *Group) isSteady() bool { return g.returning.Load() >= steadyRatio*(g.firstSeen.Load()+1) }

func (g *Group) recentArrivals() int64 { return g.arrivals[0].Load() + g.arrivals[1].Load() }

// A Survey groups, by the pattern of their names, the series that have had samples in only one interval. Any
// goroutine may use it.
type Survey struct {
	root     *node
	groups   []*Group
	places   int64
	siblings map[string][]string
}

// NewSurvey takes a sample of the new series of a table with so many places. What an
// earlier survey, unless that is nil, knew of a group still holds.
func NewSurvey(sample []Member, places int64, earlier *Survey) *Survey {
	s := &Survey{places: places, siblings: map[string][]string{}}
	paths := make([]path, len(sample))
	for i := range sample {
		name, list := tags.Split(sample[i].ID)
		paths[i] = path{&sample[i], tags.Text(name)}
		if list != "" && len(s.siblings[name]) < maxSiblings {
			s.siblings[name] = append(s.siblings[name], list)
		}
	}
	b := builder{minWeight: max(places/groupShare, minGroup)}
	if weightOf(paths) >= b.minWeight {
		s.root = b.build(paths, "", 0)
	}
	s.groups = b.groups
	if earlier == nil {
		return s
	}
	for _, g := range s.groups {
		i := slices.IndexFunc(earlier.groups, func(old *Group) bool { return old.Pattern == g.Pattern })
		if i >= 0 {
			g.history = earlier.groups[i].history
		}
	}
	return s
}

// Find returns the group of a name, or nil.
func (s *Survey) Find(name string) *Group { return s.root.find(tags.Text(name)) }

// Arrive is Find for a new series that has met a full table. Its group may turn out to be a flood.
func (s *Survey) Arrive(name string, recurrence Recurrence) *Group {
	g := s.Find(name)
	if g == nil {
		return nil
	}
	g.arrivals[0].Add(1)
	switch recurrence {
	case FirstSeen:
		g.firstSeen.Add(1)
	case Returning:
		g.returning.Add(1)
	case Unknown:
	}
	if g.isSteady() {
		g.isFlood.Store(false)
	} else if !g.IsFlood() {
		g.allArrivals.Add(1)
		if s.isArriving(g) && s.isLarge(g) {
			g.isFlood.Store(true)
		}
	}
	return g
}

// isArriving reports whether a group is among those that arrive most.
func (s *Survey) isArriving(g *Group) bool {
	var most int64
	for _, other := range s.groups {
		most = max(most, other.recentArrivals())
	}
	return g.recentArrivals() >= min(most/arrivalRatio, s.places/groupShare)
}

// isLarge reports whether a group is big enough to be a flood: by its own arrivals, or compared with the
// largest flood, or with the largest growing group if there is no flood. Next to a flood, series that the
// group has had for a long time are not enough.
func (s *Survey) isLarge(g *Group) bool {
	var largestGrowing, freshInFloods int64
	var largestFlood *Group
	for _, other := range s.groups {
		if other.IsFlood() && (largestFlood == nil || other.weight > largestFlood.weight) {
			largestFlood = other
		}
		if other.IsFlood() {
			freshInFloods += other.fresh
		}
		if other.fresh > 0 {
			largestGrowing = max(largestGrowing, other.weight)
		}
	}
	switch {
	case g.allArrivals.Load() >= max(s.places/floodShare, minFlood):
		return true
	case largestFlood == nil:
		return g.weight >= largestGrowing/2
	}
	// One flood may be several groups, each of which is small.
	return g.weight >= largestFlood.weight/2 && g.fresh >= max(largestFlood.fresh/4, freshInFloods/8)
}

// EndInterval starts the count of arrivals for the next interval.
func (s *Survey) EndInterval() {
	for _, g := range s.groups {
		g.arrivals[1].Store(g.arrivals[0].Swap(0))
		g.firstSeen.Store(0)
		g.returning.Store(0)
	}
}

// HasGrowing reports whether any group has fresh series.
func (s *Survey) HasGrowing() bool {
	return slices.ContainsFunc(s.groups, func(g *Group) bool { return g.fresh > 0 })
}

// AdmittedSeries returns about how many places the floods hold with series that have not recurred.
func (s *Survey) AdmittedSeries() (places int64) {
	for _, g := range s.groups {
		if g.IsFlood() {
			places += g.admitted
		}
	}
	return places
}

// Flooding returns the patterns of the floods that have arrived in the open interval or the one before.
func (s *Survey) Flooding() (patterns []string) {
	for _, g := range s.groups {
		if g.IsFlood() && g.recentArrivals() > 0 {
			patterns = append(patterns, g.Pattern)
		}
	}
	return patterns
}

// Ended returns the floods that arrived in the interval before, and have not in the open one.
func (s *Survey) Ended() (floods []*Group) {
	for _, g := range s.groups {
		if g.IsFlood() && g.arrivals[0].Load() == 0 && g.arrivals[1].Load() > 0 {
			floods = append(floods, g)
		}
	}
	return floods
}

// Siblings returns the tag lists of some sampled series of a name.
func (s *Survey) Siblings(name string) []string { return s.siblings[name] }

// IsOneOffName reports whether a name is one of a flood of names that have fewer than so many series each.
func (s *Survey) IsOneOffName(name string, series int64) bool {
	g := s.Find(name)
	return g.IsFlood() && !g.IsOneName() && g.seriesPerName < series && len(s.siblings[name]) < 2
}
