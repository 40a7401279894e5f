package resolve

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"weir/internal/memory/borrow"
	"weir/internal/resolve/mapping"
	"weir/internal/series/origin"
	"weir/internal/series/refusal"
	"weir/internal/text/pattern"
	"weir/metric"
	"weir/tags"
)

// A Rule turns names that are not Metrics 2.0 into a key and tags.
type Rule struct {
	// Match is a pattern for the whole name. {part} matches text within a node and
	// {part...} one or more nodes; * and ** do the same without a name. Each named
	// part becomes a tag, unless Key or a value in Tags uses it as {part}.
	Match string
	// Key is the new name. If it is empty, the tag what or metric gives it.
	Key string
	// Tags are added. With a unit or an mtype, the series is Metrics 2.0.
	Tags map[string]string
	// Keep feeds the old series as well. Drop refuses the line instead.
	Keep, Drop bool
}

// rule is a compiled Rule, or a compiled rule of a mapping file.
type rule struct {
	number     int    // as in Match
	title      string // for a trace
	match      mapping.Matcher
	types      mapping.Types
	key        pattern.Template
	tags       []ruleTag
	keep, drop bool
	honorsTags bool    // a line's tag wins over the rule's
	export     *export // nil for an upgrade rule
}

type ruleTag struct {
	key   string
	value pattern.Template
}

func (c *rule) compile(r Rule, number int) (*pattern.Pattern, error) {
	match, err := pattern.Compile(r.Match)
	if err != nil {
		return nil, err
	}
	*c = rule{number: number, title: fmt.Sprintf("#%d %q", number, r.Match), match: match, types: mapping.AllTypes, keep: r.Keep, drop: r.Drop}
	c.key, err = match.Template(r.Key)
	if err != nil {
		return nil, err
	}
	var fixed []ruleTag
	for _, key := range slices.Sorted(maps.Keys(r.Tags)) {
		value, err := match.Template(r.Tags[key])
		if err != nil {
			return nil, err
		}
		fixed = append(fixed, ruleTag{key, value})
	}
	for i, part := range match.Parts() {
		if !c.key.Uses(i) && !slices.ContainsFunc(fixed, func(t ruleTag) bool { return t.value.Uses(i) }) {
			c.tags = append(c.tags, ruleTag{part, pattern.Part(i)})
		}
	}
	c.tags = append(c.tags, fixed...)
	return match, nil
}

// applyRule applies a rule, which may be nil. The builder has the name that was sent, whose target is old.
func (r *Resolver) applyRule(rule *rule, typ Type, old Target) refusal.Reason {
	if r.tracer != nil {
		r.traceRules(rule)
	}
	if rule == nil {
		return r.finishUnmapped(typ, old)
	}
	r.Match = Match{Rule: rule.number, Outcome: Mapped}
	if rule.drop {
		r.Match.Outcome = Dropped
		return refusal.None
	}
	if !rule.keep {
		return r.rewrite(rule, typ, old)
	}
	why := r.finishAsSent(typ, old)
	if why == refusal.None {
		// The old series is kept whatever becomes of the new.
		r.Fault = cmp.Or(r.rewrite(rule, typ, old), r.Fault)
	}
	return why
}

func (r *Resolver) finishUnmapped(typ Type, t Target) refusal.Reason {
	why := r.finishAsSent(typ, t)
	if sample := r.options.shared.Unmapped; sample != nil && why == refusal.None && len(r.Series) > 0 {
		sample.Add(r.Series[0].ID, r.rawName)
	}
	return why
}

// finishAsSent adds the series of the name that was sent to the result.
func (r *Resolver) finishAsSent(typ Type, t Target) refusal.Reason {
	if r.fallback != nil {
		matched := r.parts // of a rule that keeps this series
		r.wholeName[0] = r.rawName
		r.parts = r.wholeName[:]
		why := r.rewrite(r.fallback, typ, t)
		r.parts = matched
		return why
	}
	r.addWritten()
	r.described = r.defaults
	why := r.finish(typ.kind(), t)
	r.described = nil
	return why
}

// rewrite adds the series that a rule makes to the result.
func (r *Resolver) rewrite(rule *rule, typ Type, t Target) refusal.Reason {
	b := &r.builder
	if rule.export == nil && r.marksOrigins && !rule.keep {
		r.addWritten() // to learn whether making them safe changes any
	}
	r.marks |= origin.Rewritten | r.marksOfText()
	b.Reset()
	if rule.export != nil {
		t = r.beginExport(rule.export, typ, t)
		defer r.endExport()
		for _, tag := range r.Spelling.meta {
			b.AddMeta(r.keyFor(tag.Key), tag.Value)
		}
	}
	is20 := rule.export == nil && slices.ContainsFunc(rule.tags, r.makesMetrics20)
	if name := r.nameFor(r.expand(rule.key)); b.AsSent && t.Flags&metric.Verbatim != 0 && !is20 {
		b.SetPath(name) // escaped as a path, so it equals the same path sent directly
	} else {
		b.AddNodes(name)
	}
	r.addWritten()
	for _, tag := range rule.tags {
		key := r.keyFor(tag.key)
		if !rule.honorsTags || b.Get(key) == "" {
			b.Remove(key) // also if the rule's value is empty
			b.Add(key, r.expand(tag.value))
		}
	}
	switch {
	case is20:
		return r.finishMetrics20(typ)
	case rule.export == nil:
		r.nameFromTags()
	case b.Name() == "":
		r.Match.Outcome = EmptyName
	case r.tracer != nil:
		r.traceExport(rule, t.Transform)
	}
	return r.finish(typ.kind(), t)
}

// makesMetrics20 reports whether a rule's tag is a unit or an mtype, for the name that has just matched.
func (r *Resolver) makesMetrics20(tag ruleTag) bool {
	if tag.key != tags.OldMType {
		return isUnitOrMType(tag.key)
	}
	value := r.expand(tag.value)
	return value == "" || tags.IsMType(value) // an empty mtype is a gauge
}

func (r *Resolver) expand(t pattern.Template) string {
	r.scratch = t.Append(r.scratch[:0], r.parts)
	return borrow.String(r.scratch)
}
