package resolve

import (
	"fmt"

	"weir/internal/resolve/mapping"
	"weir/internal/resolve/owners"
	"weir/internal/resolve/unmapped"
	"weir/internal/text/pattern"
	"weir/metric"
)

// A ruleSet is the upgrade rules and the rules of the mapping files, compiled. Nobody changes
// it, so resolvers share it, each with a clone of the index.
type ruleSet struct {
	rules     []rule // the first that matches applies
	ruleIndex *pattern.Index
	written   []*mapping.Compiled // for a trace to say why one does not apply

	// A name that no rule matches goes through fallback, or else gets defaults. Both may be nil.
	fallback *rule
	defaults *metric.Descriptor
}

func compileRules(o *Options) (*ruleSet, error) {
	s := &ruleSet{rules: make([]rule, len(o.Rules))}
	literals := make([][]string, len(o.Rules))
	for i, r := range o.Rules {
		match, err := s.rules[i].compile(r, i+1)
		if err != nil {
			return nil, fmt.Errorf("upgrade rule %d: %w", i+1, err)
		}
		literals[i] = match.Literals()
	}
	literals, err := s.addMappings(o.mapping.Files, literals)
	if err != nil {
		return nil, err
	}
	s.addDefaults(o.mapping)
	s.ruleIndex = pattern.NewIndex(literals)
	return s, nil
}

// Shared is what all the resolvers of an agent write to.
type Shared struct {
	// Owners is consulted under Mapping.Names. If it is nil, each resolver has its own.
	Owners *owners.Registry
	// Unmapped, unless nil, is told of the series that no rule has matched.
	Unmapped *unmapped.Sample
}

// privateOwnersBytes is the limit of a registry that is not shared.
const privateOwnersBytes = 1 << 20

// Share compiles the rules once, for all the resolvers that are made from the result.
// Only WithMapping may change its rules afterwards.
func Share(o Options, s Shared) (_ Options, err error) {
	o.compiled, err = compileRules(&o)
	o.shared = s
	return o, err
}

// findRule returns the first rule that matches, with its parts in r.parts. Upgrade rules see
// the name that has been made safe, and those of mapping files the name as it was sent.
func (r *Resolver) findRule(safe, raw string, typ Type) *rule {
	if len(r.rules) == 0 {
		return nil
	}
	upgrades := len(r.options.Rules)
	if safe == raw || upgrades == len(r.rules) {
		return r.firstMatch(safe, typ, 0, len(r.rules))
	}
	if rule := r.firstMatch(safe, typ, 0, upgrades); rule != nil {
		return rule
	}
	return r.firstMatch(raw, typ, upgrades, len(r.rules))
}

// firstMatch tries the rules from start up to end.
func (r *Resolver) firstMatch(name string, typ Type, start, end int) *rule {
	if start == end {
		return nil
	}
	types := typ.metricType().Set()
	for _, i := range r.ruleIndex.Candidates(name) {
		rule := &r.rules[i]
		if i < start || i >= end || rule.types&types == 0 {
			continue
		}
		var ok bool
		r.parts, ok = rule.match.Match(name, r.parts[:0])
		if ok {
			return rule
		}
	}
	return nil
}
