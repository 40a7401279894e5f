package resolve

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"weir/internal/memory/borrow"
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

// rule is a compiled Rule.
type rule struct {
	number     int // as in Match
	match      *pattern.Pattern
	key        pattern.Template
	tags       []ruleTag
	keep, drop bool
}

type ruleTag struct {
	key   string
	value pattern.Template
}

func compileRules(rules []Rule) ([]rule, error) {
	compiled := make([]rule, len(rules))
	for i, r := range rules {
		compiled[i].number = i + 1
		if err := compiled[i].compile(r); err != nil {
			return nil, fmt.Errorf("upgrade rule %d: %w", i+1, err)
		}
	}
	return compiled, nil
}

func (c *rule) compile(r Rule) (err error) {
	c.keep, c.drop = r.Keep, r.Drop
	c.match, err = pattern.Compile(r.Match)
	if err != nil {
		return err
	}
	c.key, err = c.match.Template(r.Key)
	if err != nil {
		return err
	}
	var fixed []ruleTag
	for _, key := range slices.Sorted(maps.Keys(r.Tags)) {
		value, err := c.match.Template(r.Tags[key])
		if err != nil {
			return err
		}
		fixed = append(fixed, ruleTag{key, value})
	}
	for i, part := range c.match.Parts() {
		if !c.key.Uses(i) && !slices.ContainsFunc(fixed, func(t ruleTag) bool { return t.value.Uses(i) }) {
			c.tags = append(c.tags, ruleTag{part, pattern.Part(i)})
		}
	}
	c.tags = append(c.tags, fixed...)
	return nil
}

func indexRules(rules []rule) *pattern.Index {
	literals := make([][]string, len(rules))
	for i := range rules {
		literals[i] = rules[i].match.Literals()
	}
	return pattern.NewIndex(literals)
}

// findRule returns the first rule that matches, with its parts in r.parts.
func (r *Resolver) findRule(name string) *rule {
	if len(r.rules) == 0 {
		return nil
	}
	for _, i := range r.ruleIndex.Candidates(name) {
		var ok bool
		r.parts, ok = r.rules[i].match.Match(name, r.parts[:0])
		if ok {
			return &r.rules[i]
		}
	}
	return nil
}

// applyRule applies a rule to the series in the builder, whose target is old.
func (r *Resolver) applyRule(rule *rule, typ Type, old Target) refusal.Reason {
	if r.tracer != nil {
		r.traceRules(rule)
	}
	r.Match = Match{Rule: rule.number, Outcome: Mapped}
	if rule.drop {
		r.Match.Outcome = Dropped
		return refusal.None
	}
	if !rule.keep {
		return r.rewrite(rule, typ, old)
	}
	why := r.finish(typ.kind(), old)
	if why == refusal.None {
		// The old series is kept whatever becomes of the new.
		r.Fault = cmp.Or(r.rewrite(rule, typ, old), r.Fault)
	}
	return why
}

// rewrite adds the series that a rule makes to the result.
func (r *Resolver) rewrite(rule *rule, typ Type, old Target) refusal.Reason {
	r.marks |= origin.Rewritten
	b := &r.builder
	r.marks |= r.marksOfText()
	b.Reset()
	is20 := slices.ContainsFunc(rule.tags, r.makesMetrics20)
	if b.AsSent && old.Flags&metric.Verbatim != 0 && !is20 {
		b.SetPath(r.expand(rule.key)) // escaped as a path, so it equals the same path sent directly
	} else {
		b.AddNodes(r.expand(rule.key))
	}
	r.addWritten()
	for _, tag := range rule.tags {
		b.Remove(tag.key) // also if the rule's value is empty
		b.Add(tag.key, r.expand(tag.value))
	}
	if is20 {
		return r.finishMetrics20(typ)
	}
	r.nameFromTags()
	return r.finish(typ.kind(), old)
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
