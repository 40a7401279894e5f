package resolve

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"weir/internal/text/pattern"
	"weir/metric"
	"weir/tags"
	"weir/tags/unit"
)

// Views follow those of OpenCensus:
// https://github.com/census-instrumentation/opencensus-specs/blob/master/stats/DataAggregation.md

// A View shapes the series that it matches, and changes only what it names.
// Without a Name it takes their place, and the first such view applies. With
// one it adds a series beside them, and every such view applies.
type View struct {
	Match     string            // a glob on the name
	MatchTags map[string]string // globs on the values of tags, which must be there

	Name, Description string
	// Columns are the tags to keep, or nil for all. The tags mtype and unit, and
	// those in Options.AddTags, are always kept.
	Columns     []string
	Aggregation Aggregation
	// Unit is converted to, in either spelling. A series without one is taken to have it.
	Unit       string
	Type       *metric.ValueType
	Cumulative *bool
	// These apply to distributions alone.
	Buckets     metric.Buckets
	Percentiles []float64
}

// Aggregation says what a view makes of values.
type Aggregation uint8

// The aggregations.
const (
	OwnAggregation Aggregation = iota // that of the line's type
	Count
	Sum
	LastValue
	Distribution
)

// Title returns the name by which a view's data is found.
func (v *View) Title() string {
	title := []string{v.Match}
	for _, key := range slices.Sorted(maps.Keys(v.MatchTags)) {
		title = append(title, key+"="+v.MatchTags[key])
	}
	return cmp.Or(v.Name, strings.Join(title, ","))
}

// view is a compiled View.
type view struct {
	View
	title      string
	conditions []tags.Tag // MatchTags, with keys as the builder has them
	keys       []string   // Columns, likewise
	idKeys     []string   // Columns, as IDs have them
	unit       unit.Unit
	unitTag    string
	// descriptors has one for each kind that the view makes.
	descriptors [metric.Set + 1]*metric.Descriptor
	factors     map[string]conversion                   // by the unit of the source
	mapped      map[viewedDescriptor]*metric.Descriptor // at most two for each rule
}

func compileViews(o *Options) (compiled []*view, err error) {
	for i, v := range o.Views {
		c := &view{View: v, title: v.Title(), keys: o.tagKeys(v.Columns), idKeys: o.idKeys(v.Columns), factors: map[string]conversion{}}
		c.mapped = map[viewedDescriptor]*metric.Descriptor{}
		c.unit, err = unit.Parse(v.Unit)
		if err != nil {
			return nil, fmt.Errorf("view %d: %w", i+1, err)
		}
		var ok bool
		c.unitTag, ok = c.unit.Metrics20()
		if !ok {
			c.unitTag = c.unit.UCUM()
		}
		for key, value := range v.MatchTags {
			c.conditions = append(c.conditions, tags.Tag{Key: o.tagKey(key), Value: value})
		}
		for kind := range c.descriptors {
			c.descriptors[kind] = c.describe(metric.Kind(kind), new(metric.Descriptor))
		}
		compiled = append(compiled, c)
	}
	return compiled, nil
}

// describe returns a copy of a sender's descriptor, with the fields that the view sets replaced.
func (v *view) describe(kind metric.Kind, source *metric.Descriptor) *metric.Descriptor {
	d := *source
	d.View, d.Columns = v.title, v.idKeys
	d.Name = cmp.Or(v.Name, d.Name)
	d.Description = cmp.Or(v.Description, d.Description)
	if v.Aggregation == Count {
		d.Unit, d.Type = "1", metric.Int64
	} else if v.Unit != "" {
		d.Unit = v.unit.UCUM()
	}
	if v.Type != nil {
		d.Type = *v.Type
	} else if d.Type == metric.Bool && (kind != metric.Gauge || v.Unit != "") {
		d.Type = metric.Int64
	}
	if v.Cumulative != nil {
		d.Cumulative = *v.Cumulative
	}
	if v.Buckets.Scheme != metric.Automatic {
		d.Buckets = v.Buckets
	}
	v.followMapping(&d)
	d.Percentiles = v.Percentiles
	d.Cumulative = d.Cumulative && kind != metric.Gauge
	if kind != metric.Timer {
		d.Buckets, d.Percentiles = metric.Buckets{}, nil
	}
	if !isLeaf(kind) {
		d.Type = metric.Double
	}
	return &d
}

// concerns reports whether the view changes anything in a series of this kind.
func (v *view) concerns(kind metric.Kind) bool {
	switch {
	case kind > metric.Set:
		return false
	case kind == metric.Set && (v.Aggregation > Count || v.Unit != ""):
		return false // members are not numbers
	}
	isForDistributions := v.Buckets.Scheme != metric.Automatic || v.Percentiles != nil
	isForAll := v.Aggregation != OwnAggregation || v.Columns != nil || v.Unit != "" || v.Type != nil || v.Cumulative != nil ||
		v.Name != "" || v.Description != ""
	return kind == metric.Timer || isForAll || !isForDistributions
}

// indexViews indexes views by what the text of an ID must contain.
func indexViews(views []*view) *pattern.Index {
	literals := make([][]string, len(views))
	for i, v := range views {
		literals[i] = pattern.GlobLiterals(pattern.Edge, v.Match)
		for _, c := range v.conditions {
			literals[i] = append(literals[i], pattern.GlobLiterals(";"+c.Key+"=", c.Value)...)
		}
	}
	return pattern.NewIndex(literals)
}

// viewCandidates returns the numbers of the views that may match an ID, in order.
// They are valid until the next call.
func (r *Resolver) viewCandidates(id string) []int {
	if len(r.views) == 0 {
		return nil
	}
	return r.viewIndex.Candidates(tags.Text(id))
}

func (v *view) appliesTo(series *metric.Series) bool {
	return v.concerns(series.Kind) && v.matches(tags.Split(series.ID))
}

// matches takes the name and the tag list of an ID.
func (v *view) matches(name, list string) bool {
	return pattern.Glob(v.Match, tags.Text(name)) && !slices.ContainsFunc(v.conditions, func(c tags.Tag) bool {
		value := textOf(list, c.Key)
		return value == "" || !pattern.Glob(c.Value, value)
	})
}

type conversion struct {
	factor float64 // as in Transform
	ok     bool
}

// convert returns the factor from a unit to the view's. It caches them, since working one out allocates.
func (v *view) convert(from string) conversion {
	if from == "" || v.Unit == "" {
		return conversion{ok: true}
	}
	c, known := v.factors[from]
	if known {
		return c
	}
	if source, err := unit.Parse(from); err == nil {
		factor, err := unit.Factor(source, v.unit)
		inverse, _ := unit.Factor(v.unit, source)
		c = conversion{newFactor(factor, inverse), err == nil}
	}
	const maxUnits = 256
	if len(v.factors) >= maxUnits {
		clear(v.factors)
	}
	v.factors[strings.Clone(from)] = c
	return c
}
