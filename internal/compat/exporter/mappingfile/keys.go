package mappingfile

import (
	"slices"
	"time"

	"go.yaml.in/yaml/v3"
)

// The types here hold a file as it is written, before anything is inherited.

type document struct {
	defaults section
	rules    []section
}

// A section is a rule, or the defaults.
type section struct {
	line  int
	lines map[string]int // by key

	// Both kinds of section have these.
	matchType, observerType, timerType string
	ttl                                time.Duration
	summary                            *summaryOptions
	histogram                          *histogramOptions
	oldQuantiles, oldBuckets           numberList

	isUnordered bool // only the defaults

	match, metricType, name, action, help string
	labels                                map[string]label
	honorLabels                           bool
	scale                                 float64
}

type label struct {
	value string
	line  int
}

type numberList struct {
	values []float64
	line   int
}

type summaryOptions struct {
	quantiles  numberList
	maxAge     time.Duration
	ageBuckets int
	line       int
}

type histogramOptions struct {
	buckets          numberList
	nativeFactor     float64
	nativeMaxBuckets int
}

const (
	topLevel        = "the top level"
	defaultsKey     = "defaults"
	mappingsKey     = "mappings"
	summaryKey      = "summary_options"
	histogramKey    = "histogram_options"
	quantilesKey    = "quantiles"
	bucketsKey      = "buckets"
	observerTypeKey = "observer_type"

	summary   = "summary"
	histogram = "histogram"
	observer  = "observer"
)

// keysOf lists the keys that are suggested for a misspelt one. The old keys are not among them.
func keysOf(parent string) []string {
	shared := []string{"match_type", observerTypeKey, "ttl", summaryKey, histogramKey}
	switch parent {
	case topLevel:
		return []string{defaultsKey, mappingsKey}
	case defaultsKey:
		return append(shared, "glob_disable_ordering")
	case mappingsKey:
		return append([]string{"match", "match_metric_type", "name", "labels", "honor_labels", "action", "help", "scale"}, shared...)
	case summaryKey:
		return []string{quantilesKey, "max_age", "age_buckets", "buf_cap"}
	case histogramKey:
		return []string{bucketsKey, "native_histogram_bucket_factor", "native_histogram_max_buckets"}
	}
	return []string{"quantile", "error"}
}

func (r *reader) unknownKey(parent string, e entry) {
	if len(r.warnings) == maxWarnings {
		return
	}
	for _, home := range []string{mappingsKey, defaultsKey, summaryKey, histogramKey, quantilesKey} {
		if slices.Contains(keysOf(home), e.key) {
			r.warnf(e.line, "the key %s is ignored here; it belongs under %s", quote(e.key), home)
			return
		}
	}
	r.warnf(e.line, "the unknown key %s is ignored; %s", quote(e.key), hint(e.key, keysOf(parent)))
}

func (r *reader) document(root *yaml.Node) (d document) {
	r.entries(entry{root, topLevel, root.Line}, func(e entry) {
		switch {
		case e.key == defaultsKey:
			d.defaults = r.section(e, r.defaultsEntry)
		case e.key == mappingsKey:
			d.rules = items(r, e, maxRules, func(item entry) section { return r.section(item, r.ruleEntry) })
		case !hasAnchor(e.Node): // any other key may serve to hold anchors
			r.unknownKey(topLevel, e)
		}
	})
	return d
}

func hasAnchor(n *yaml.Node) bool {
	return n.Anchor != "" || slices.ContainsFunc(n.Content, func(child *yaml.Node) bool { return child.Anchor != "" })
}

func (r *reader) section(whole entry, readOther func(*section, entry)) section {
	s := section{line: whole.line, lines: map[string]int{}, scale: 1}
	r.entries(whole, func(e entry) {
		s.lines[e.key] = e.line
		switch e.key {
		case "match_type":
			s.matchType = r.word(e, "glob", "glob", "regex")
		case observerTypeKey:
			s.observerType = r.word(e, summary, summary, histogram)
		case "timer_type":
			s.timerType = r.word(e, summary, summary, histogram)
		case "ttl":
			s.ttl = r.duration(e)
		case summaryKey:
			s.summary = update(s.summary, e, r.summaryOptions)
		case histogramKey:
			s.histogram = update(s.histogram, e, r.histogramOptions)
		case quantilesKey:
			s.oldQuantiles = r.quantiles(e)
		case bucketsKey:
			s.oldBuckets = r.buckets(e)
		default:
			readOther(&s, e)
		}
	})
	return s
}

// update reads a block of options over any that a merge or a repeated key gave before. A null removes those.
func update[T any](options *T, e entry, read func(*T, entry)) *T {
	if isNull(e.Node) {
		return nil
	}
	if options == nil {
		options = new(T)
	}
	read(options, e)
	return options
}

func (r *reader) defaultsEntry(s *section, e entry) {
	if e.key == "glob_disable_ordering" {
		s.isUnordered = r.boolean(e)
	} else {
		r.unknownKey(defaultsKey, e)
	}
}

func (r *reader) ruleEntry(s *section, e entry) {
	switch e.key {
	case "match":
		s.match = r.text(e)
	case "match_metric_type":
		s.metricType = r.word(e, "", "counter", "gauge", observer, "timer")
	case "name":
		s.name = r.text(e)
	case "labels":
		if s.labels == nil || isNull(e.Node) {
			s.labels = map[string]label{}
		}
		r.entries(e, func(l entry) { s.labels[l.key] = label{r.text(l), l.line} })
	case "honor_labels":
		s.honorLabels = r.boolean(e)
	case "action":
		s.action = r.word(e, "map", "map", "drop")
	case "help":
		s.help = r.text(e)
	case "scale":
		s.scale = 1
		if !isNull(e.Node) {
			s.scale = r.number(e)
		}
	default:
		r.unknownKey(mappingsKey, e)
	}
}

func (r *reader) summaryOptions(o *summaryOptions, whole entry) {
	o.line = whole.line
	r.entries(whole, func(e entry) {
		switch e.key {
		case quantilesKey:
			o.quantiles = r.quantiles(e)
		case "max_age":
			o.maxAge = r.duration(e)
		case "age_buckets":
			o.ageBuckets = r.count(e)
		case "buf_cap": // a size in the exporter's algorithm
			r.count(e)
		default:
			r.unknownKey(summaryKey, e)
		}
	})
}

func (r *reader) histogramOptions(o *histogramOptions, whole entry) {
	r.entries(whole, func(e entry) {
		switch e.key {
		case bucketsKey:
			o.buckets = r.buckets(e)
		case "native_histogram_bucket_factor":
			o.nativeFactor = r.number(e)
		case "native_histogram_max_buckets":
			o.nativeMaxBuckets = r.count(e)
		default:
			r.unknownKey(histogramKey, e)
		}
	})
}

func (r *reader) buckets(e entry) numberList {
	return numberList{items(r, e, maxListLength, r.number), e.line}
}

func (r *reader) quantiles(e entry) numberList {
	return numberList{items(r, e, maxListLength, r.quantile), e.line}
}

func (r *reader) quantile(whole entry) (quantile float64) {
	r.entries(whole, func(e entry) {
		switch e.key {
		case "quantile":
			quantile = r.number(e)
		case "error": // a bound on the rank; the agent's sketch bounds the value instead
			r.number(e)
		default:
			r.unknownKey(quantilesKey, e)
		}
	})
	return quantile
}
