package resolve

import (
	"fmt"

	"weir/internal/resolve/mapping"
)

// traceRules notes the rule that applies, which may be nil, and the others that fit the name.
func (r *Resolver) traceRules(applied *rule) {
	t := r.tracer
	t.upgraded = applied != nil
	switch {
	case applied != nil && applied.export != nil:
		t.Note("mapping", applied.title+" "+r.effectOf(applied))
	case applied == nil && len(r.written) > 0:
		t.Note("mapping", fmt.Sprintf("no rule matches the %s %s", r.Spelling.Type.metricType(), r.rawName))
	}
	for i := range r.options.Rules {
		rule, effect := &r.rules[i], "matches too, but only the first rule applies"
		if _, ok := rule.match.Match(r.builder.Name(), nil); !ok {
			continue
		}
		if rule == applied {
			effect = r.effectOf(rule)
		}
		t.Note("upgrade", rule.title+" "+effect)
	}
	r.traceNearRules(applied)
}

func (r *Resolver) effectOf(rule *rule) string {
	switch {
	case rule.drop:
		return "drops the series"
	case rule.keep:
		return "rewrites the series and keeps the old one"
	case rule.export == nil:
		return "rewrites the series"
	case r.expand(rule.key) == "":
		return "gives an empty name; write ${1}_x for $1_x, and ${1}${2} for $1$2"
	}
	return "names the series " + string(mapping.AppendEscaped(nil, r.expand(rule.key)))
}

// traceNearRules says why the other rules of mapping files that fit the name do not apply.
func (r *Resolver) traceNearRules(applied *rule) {
	const mostNoted = 5
	noted := 0
	for i, c := range r.written {
		_, fits := c.Matcher.Match(r.rawName, nil)
		if !fits || applied != nil && applied.number == len(r.options.Rules)+1+i || noted == mostNoted {
			continue
		}
		noted++
		why := c.Obstacle(r.Spelling.Type.metricType())
		switch {
		case why != "":
		case !c.IsRegex && c.File.IsUnordered && !r.isReachable(len(r.options.Rules)+1+i):
			why = "with glob_disable_ordering, another rule's literal node leads away from it"
		case c.IsRegex && applied != nil && applied.number > len(r.options.Rules)+1+i:
			why = "every glob is tried before any regex"
		default:
			why = "only one rule applies"
		}
		r.tracer.Note("mapping", fmt.Sprintf("%s fits the name, but %s", c.Title(), why))
	}
}

// isReachable reports whether the rule of this number would apply to the spelling if no other came first.
func (r *Resolver) isReachable(number int) bool {
	for i := range r.rules {
		if rule := &r.rules[i]; rule.number == number && rule.types&r.Spelling.Type.metricType().Set() != 0 {
			_, ok := rule.match.Match(r.rawName, nil)
			return ok
		}
	}
	return false
}

// traceExport notes what is done to the name and the values of an exported series.
func (r *Resolver) traceExport(rule *rule, t Transform) {
	if rule == r.fallback && r.builder.Name() != r.rawName {
		r.tracer.Note("mapping", fmt.Sprintf("the name %s becomes %s", r.rawName, r.builder.Name()))
	}
	if t.factor != 0 {
		r.tracer.Note("mapping", "milliseconds become seconds")
	}
	if t.isScaled {
		r.tracer.Note("mapping", fmt.Sprintf("scale multiplies each value by %v", t.scale))
	}
}
