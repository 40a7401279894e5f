package resolve

import (
	"reflect"
	"slices"

	"weir/internal/series/origin"
	"weir/metric"
	"weir/tags"
)

// A renamer finds the identity that a series has under new options, such as after a reload.
// The original lines are gone, so it guesses lines that may have made the series (rename_guess.go),
// keeps those that do make it under the old options, and resolves them under the new.
// If they all give one series, that is the new identity. Otherwise the series is retired.
//
// A series records that it lost tags, but not which. So keeping one tag again retires every series
// that lost any, and turning off a dialect retires every series that had tags in its name. Turning
// on names.as_sent retires those too, and those whose text was changed.
type renamer struct {
	before []*history // candidates for the old options; the first that can make a series is used
	after  *Resolver
	// isGuess says that the old options, and the series' marks, are not known.
	isGuess bool
	// keepsTags says that the options differ only in their rules and views.
	keepsTags bool
	// keepsRules says that the first of before has the rules of after.
	keepsRules bool
}

// NewRenamer follows series from one set of options to another. If isGuess,
// only the AddTags of before are known, and the series have no marks. That is so for the state
// of the first release: its series follow new rules, views and dropped tags, but not removed ones.
//
// As in statsd_exporter, mapping files move no series, and an exported series stays as it is.
func NewRenamer(before, after Options, isGuess bool) (origin.Renamer, error) {
	before, after = WithMapping(before, Mapping{}), WithMapping(after, Mapping{})
	r, err := New(after)
	if err != nil {
		return nil, err
	}
	r.marksOrigins = true
	n := &renamer{after: r, isGuess: isGuess}
	histories := []Options{before}
	n.keepsTags = !isGuess && readsTagsAlike(before, after)
	if isGuess {
		same := after
		same.AddTags = before.AddTags
		histories = []Options{same, {Off: after.Off, AddTags: before.AddTags, Views: after.Views}, {Off: after.Off, AddTags: before.AddTags}}
		if len(before.AddTags) == 0 { // they may be unknown, and most likely nothing has changed
			histories = slices.Insert(histories, 0, after)
		}
	}
	n.keepsRules = slices.EqualFunc(histories[0].Rules, after.Rules, isSameRule)
	for _, o := range histories {
		old, err := newHistory(o, r.views)
		if err != nil {
			return nil, err
		}
		n.before = append(n.before, old)
	}
	return n.rename, nil
}

func readsTagsAlike(a, b Options) bool {
	a.Rules, a.Views, b.Rules, b.Views = nil, nil, nil, nil
	return reflect.DeepEqual(a, b)
}

// isUntouched reports whether no rule or view applies to a series, before or after. Most series
// then skip the replay, which matters since input is paused during a renaming.
func (n *renamer) isUntouched(s *metric.Series, flags metric.Flags) bool {
	if !n.keepsTags || flags&origin.Rewritten != 0 || s.Descriptor != nil && s.Descriptor.View != "" {
		return false
	}
	name, list := tags.Split(s.ID)
	matches := func(i int) bool { return n.after.views[i].matches(name, list) }
	return n.after.findRule(tags.Text(name), tags.Text(name), Gauge) == nil && !slices.ContainsFunc(n.after.viewCandidates(name+list), matches)
}

func (n *renamer) rename(s *metric.Series, flags metric.Flags) (origin.Fate, bool) {
	if IsExported(s.Descriptor) || n.isUntouched(s, flags) {
		return origin.Fate{Identity: origin.Identity{ID: s.ID, Meta: s.Meta, Marks: flags & origin.Marks}}, true
	}
	possible := []metric.Flags{flags}
	if n.isGuess {
		possible = []metric.Flags{flags | origin.LostTags, flags | origin.LostTags | origin.Rewritten}
	}
	for _, old := range n.before {
		for _, flags := range possible {
			fates := n.replayGuesses(old, s, flags, old.guesses(s, flags))
			if len(fates) > 0 {
				return commonFate(fates, s)
			}
		}
	}
	if n.isGuess {
		return origin.Fate{Identity: origin.Identity{ID: s.ID, Meta: s.Meta, Marks: origin.LostTags}}, true
	}
	return n.renameWithoutRules(s, flags)
}

// renameWithoutRules is for a series whose name before the rules cannot be found.
// Its tags can still be followed, if the rules are as they were or a view has named it.
func (n *renamer) renameWithoutRules(s *metric.Series, flags metric.Flags) (origin.Fate, bool) {
	old := n.before[0]
	if namedView(s) == "" && !n.keepsRules {
		return origin.Fate{}, false
	}
	oldRules, newRules := old.rules, n.after.rules
	old.rules, n.after.rules = nil, nil
	defer func() { old.rules, n.after.rules = oldRules, newRules }()
	plain := flags &^ origin.Rewritten
	fate, ok := commonFate(n.replayGuesses(old, s, plain, old.guesses(s, plain)), s)
	fate.Marks = origin.Mark(fate.Marks, flags&origin.Rewritten)
	return fate, ok
}

// replayGuesses returns a fate for each guess that makes the series under the old options.
// A fate without an ID says that the series has no successor.
func (n *renamer) replayGuesses(old *history, s *metric.Series, flags metric.Flags, guesses []guess) (fates []origin.Fate) {
	for _, g := range guesses {
		old.replay(&g, s.Kind)
		i := old.indexOf(s)
		if i < 0 || old.Targets[i].Flags&origin.Rewritten != flags&origin.Rewritten {
			continue
		}
		fate := origin.Fate{}
		if n.respell(old, &g, flags) {
			n.after.replay(&g, s.Kind)
			fate = n.fateOf(old, i)
		}
		fate.Marks = origin.Mark(fate.Marks, flags&(origin.LostTags|origin.NameTags))
		fates = append(fates, fate)
	}
	return fates
}

// respell changes a guess to what the new dialects would read. It reports false if that cannot be known.
func (n *renamer) respell(old *history, g *guess, flags metric.Flags) bool {
	const inName = Graphite | InfluxDB | Librato | SignalFx | Dotted
	turnedOff, turnedOn := n.after.options.Off&^old.options.Off, old.options.Off&^n.after.options.Off
	switch {
	case n.after.options.AsSent && !old.options.AsSent && flags&origin.Respelt != 0:
		return false
	case turnedOn&(inName|DogStatsD) != 0 && flags&origin.LostTags != 0:
		return false
	case flags&origin.NameTags != 0:
		return turnedOff&inName == 0
	case turnedOff&DogStatsD != 0 && flags&metric.Once == 0:
		g.tags = nil
	}
	return true
}

// fateOf returns the fate of old.Series[i]. Both resolvers must have just replayed the same guess.
func (n *renamer) fateOf(old *history, i int) origin.Fate {
	r := n.after
	successor := r.indexOf(&old.Series[i])
	if successor < 0 {
		successor = n.successorOf(old, i)
	}
	if successor < 0 || changesValues(old.Resolver, i, r, successor) {
		return origin.Fate{}
	}
	fate := origin.Fate{Identity: r.identity(successor), OldSource: old.Targets[i].Source, NewSource: r.Targets[successor].Source}
	if d := r.Series[successor].Descriptor; d != nil {
		fate.Columns = d.Columns
	}
	for j := range r.Series {
		isNew := j != successor && old.indexOf(&r.Series[j]) < 0 && old.indexOfRole(r.roleOf(j)) < 0
		if isNew && old.isPlainGauge(i) && r.isPlainGauge(j) {
			fate.Copies = append(fate.Copies, r.identity(j))
		}
	}
	return fate
}

// successorOf returns the index of the new series that has the role of old.Series[i], or -1. It never
// picks a series that the line fed already, which would get its values twice.
func (n *renamer) successorOf(old *history, i int) int {
	r, own := n.after, old.roleOf(i)
	successor := r.indexOfRole(own)
	other := role{own.view, !own.isRewritten}
	if successor < 0 && old.indexOfRole(other) < 0 {
		successor = r.indexOfRole(other)
	}
	if successor < 0 || r.Series[successor].Kind != old.Series[i].Kind || old.indexOf(&r.Series[successor]) >= 0 {
		return -1
	}
	return successor
}

// changesValues reports whether two series take the same line to mean different things.
func changesValues(before *Resolver, i int, after *Resolver, j int) bool {
	from, to := &before.Series[i], &after.Series[j]
	if before.Targets[i].Op != after.Targets[j].Op || (tagOf(from, tags.MType) == tags.Rate) != (tagOf(to, tags.MType) == tags.Rate) {
		return true
	}
	// The unit of a Metrics 2.0 series is part of its identity, and a view may convert it.
	if tagOf(from, tags.MType) == "" || viewUnit(from) == viewUnit(to) {
		return false
	}
	return viewUnit(from) != "" || tagOf(from, tags.Unit) != tagOf(to, tags.Unit)
}

// commonFate returns the fate that all guesses share. It reports false if they differ in the ID.
func commonFate(fates []origin.Fate, s *metric.Series) (origin.Fate, bool) {
	if len(fates) == 0 {
		return origin.Fate{}, false
	}
	all := fates[0]
	isChanged, isMixed := false, false
	for _, f := range fates {
		if f.ID == "" || f.ID != all.ID {
			return origin.Fate{}, false
		}
		if f.Meta != fates[0].Meta {
			all.Meta = s.Meta
		}
		if !slices.Equal(f.Copies, all.Copies) {
			all.Copies = nil
		}
		all.Marks = origin.Mark(all.Marks, f.Marks)
		isChanged = isChanged || f.OldSource != f.NewSource
		isMixed = isMixed || f.OldSource != all.OldSource
	}
	all.LostSources = isChanged && isMixed
	return all, true
}
