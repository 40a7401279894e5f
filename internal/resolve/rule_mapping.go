package resolve

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"weir/internal/resolve/mapping"
	"weir/internal/series/mapped"
	"weir/internal/text/pattern"
	"weir/metric"
)

// An export is what a rule of a mapping file says about a series, beside its name.
type export struct {
	scale  float64
	labels []ruleTag // the rule's
	// timer is the descriptor of a timer, and other that of every other kind.
	timer, other *metric.Descriptor
}

func newExport(help string, scale float64, o mapped.Options) *export {
	o.HasFinalName = true
	o.Observer = cmp.Or(o.Observer, mapped.Summary)
	other := metric.Descriptor{Description: cmp.Or(help, mapping.DefaultHelp), Mapping: &o}
	timer := other
	if o.Observer == mapped.Histogram {
		timer.Buckets = inclusiveBuckets(o.Buckets)
	}
	return &export{scale: scale, timer: &timer, other: &other}
}

// inclusiveBuckets returns buckets that include these upper bounds, though a descriptor's bounds are exclusive.
func inclusiveBuckets(bounds []float64) (b metric.Buckets) {
	for _, bound := range bounds {
		b.Scheme = metric.Explicit
		b.Bounds = append(b.Bounds, math.Nextafter(bound, math.Inf(1)))
	}
	return b
}

func (e *export) descriptor(kind metric.Kind) *metric.Descriptor {
	if kind == metric.Timer {
		return e.timer
	}
	return e.other
}

// addMappings adds the rules of the mapping files, in their order of precedence.
func (s *ruleSet) addMappings(files []*mapping.File, literals [][]string) (_ [][]string, err error) {
	var entries []mapping.Entry
	s.written, entries, err = mapping.Compile(files)
	if err != nil {
		return nil, err
	}
	compiled := map[*mapping.Compiled]rule{}
	for i, c := range s.written {
		compiled[c] = mappingRule(c, len(s.rules)+1+i)
	}
	for _, e := range entries {
		one := compiled[e.Rule]
		one.match, one.types = e.Matcher, e.Types
		s.rules = append(s.rules, one)
		literals = append(literals, e.Literals)
	}
	return literals, nil
}

func mappingRule(c *mapping.Compiled, number int) rule {
	r := rule{
		number: number, title: c.Title(),
		key: c.NameTemplate, drop: c.Drop, honorsTags: c.HonorLabels, export: newExport(c.Help, c.Scale, c.Options),
	}
	for _, key := range slices.Sorted(maps.Keys(c.LabelTemplates)) {
		r.tags = append(r.tags, ruleTag{key, c.LabelTemplates[key]})
	}
	r.export.labels = r.tags
	return r
}

// addDefaults sets what applies to the names that no rule matches.
func (s *ruleSet) addDefaults(m Mapping) {
	file := &mapping.File{Defaults: mapped.Default()}
	if len(m.Files) > 0 {
		file = m.Files[0]
	}
	switch {
	case m.Names:
		s.fallback = &rule{key: pattern.Part(0), export: newExport("", 1, file.Defaults)}
	case file.Defaults.TTL > 0 || file.NamesObserver:
		o := file.Defaults
		o.HasFinalName = false
		if !file.NamesObserver {
			o.Observer = mapped.SinksChoice
		}
		s.defaults = &metric.Descriptor{Mapping: &o}
	}
}

// metricType returns the type that match_metric_type is compared with. A set is shown as a gauge.
func (t Type) metricType() mapping.MetricType {
	return [...]mapping.MetricType{mapping.Counter, mapping.Gauge, mapping.Observer, mapping.Observer, mapping.Gauge, mapping.Gauge}[t]
}
