package mappingfile

import (
	"cmp"
	"math"
	"slices"
	"time"

	"weir/internal/series/mapped"
)

// normalDefaults puts the old keys in the place of the new ones. An old list replaces its whole block.
func normalDefaults(d section) section {
	d.observerType = cmp.Or(d.observerType, d.timerType)
	d.summary = cmp.Or(d.summary, &summaryOptions{})
	d.histogram = cmp.Or(d.histogram, &histogramOptions{})
	if d.summary.quantiles.isEmpty() && !d.oldQuantiles.isEmpty() {
		d.summary = &summaryOptions{quantiles: d.oldQuantiles}
	}
	if d.histogram.buckets.isEmpty() && !d.oldBuckets.isEmpty() {
		d.histogram = &histogramOptions{buckets: d.oldBuckets}
	}
	return d
}

func (l numberList) isEmpty() bool { return len(l.values) == 0 }

func (l numberList) or(other numberList) numberList {
	if l.isEmpty() {
		return other
	}
	return l
}

// checkOptions reports the options of a rule that contradict each other or have no effect.
func (r *reader) checkOptions(s, defaults section) {
	if s.summary != nil && s.summary.quantiles.values != nil && s.oldQuantiles.values != nil {
		r.errorf(s.oldQuantiles.line, "quantiles: also given in summary_options; keep that one")
	}
	if s.histogram != nil && s.histogram.buckets.values != nil && s.oldBuckets.values != nil {
		r.errorf(s.oldBuckets.line, "buckets: also given in histogram_options; keep that one")
	}
	named := cmp.Or(s.observerType, defaults.observerType)
	switch {
	case named == histogram && s.summary != nil:
		r.errorf(s.lineOf(summaryKey), "summary_options: this rule's observer_type is histogram")
	case named == summary && s.histogram != nil:
		r.errorf(s.lineOf(histogramKey), "histogram_options: this rule's observer_type is summary")
	case named == "" && s.histogram != nil:
		r.warnf(s.lineOf(histogramKey), "histogram_options: ignored without observer_type: histogram")
	}
	if named != histogram && !s.oldBuckets.isEmpty() {
		r.warnf(s.oldBuckets.line, "buckets: ignored without observer_type: histogram")
	}
	if named != summary && !s.oldQuantiles.isEmpty() {
		r.warnf(s.oldQuantiles.line, "quantiles: ignored without observer_type: summary")
	}
}

// options returns those of a rule, with what it inherits. Values that would crash the exporter
// at a timer's first sample are errors if the rule takes timers, and otherwise warnings.
func (r *reader) options(s, defaults section, takesTimers bool) mapped.Options {
	o := mapped.Default()
	o.TTL = cmp.Or(s.ttl, max(defaults.ttl, 0))
	if o.TTL < 0 {
		r.warnf(cmp.Or(s.lines["ttl"], defaults.lines["ttl"]), "ttl: below 0, so series expire at once")
		o.TTL = time.Nanosecond
	}
	named := cmp.Or(s.observerType, defaults.observerType)
	fault := r.warnf
	if takesTimers {
		fault = r.errorf
	}
	if named == histogram {
		r.setHistogram(&o, inheritHistogram(s, *defaults.histogram), fault)
	} else {
		r.setSummary(&o, inheritSummary(s, *defaults.summary, named == summary), fault)
	}
	return o
}

func inheritHistogram(s section, defaults histogramOptions) histogramOptions {
	h := *cmp.Or(s.histogram, &histogramOptions{})
	h.buckets = s.oldBuckets.or(h.buckets).or(defaults.buckets)
	if h.nativeFactor <= 0 || math.IsNaN(h.nativeFactor) {
		h.nativeFactor = defaults.nativeFactor
	}
	h.nativeMaxBuckets = cmp.Or(h.nativeMaxBuckets, defaults.nativeMaxBuckets)
	return h
}

// inheritSummary gives a rule with a block of its own only the default quantiles, unless the file names the type.
func inheritSummary(s section, defaults summaryOptions, isNamed bool) summaryOptions {
	o := *cmp.Or(s.summary, &defaults)
	if isNamed {
		o.quantiles = s.oldQuantiles.or(o.quantiles)
		o.ageBuckets = cmp.Or(o.ageBuckets, defaults.ageBuckets)
		if o.maxAge == 0 {
			o.maxAge = defaults.maxAge
		}
	}
	o.quantiles = o.quantiles.or(defaults.quantiles)
	return o
}

type report func(line int, format string, args ...any)

func (r *reader) setHistogram(o *mapped.Options, h histogramOptions, fault report) {
	o.Observer = mapped.Histogram
	o.NativeMaxBuckets = cmp.Or(h.nativeMaxBuckets, o.NativeMaxBuckets)
	o.NativeFactor = cmp.Or(h.nativeFactor, o.NativeFactor)
	if math.IsNaN(o.NativeFactor) {
		o.NativeFactor = 1
	}
	bounds := h.buckets.values
	for i, bound := range bounds {
		switch {
		case math.IsNaN(bound):
			fault(h.buckets.line, "buckets: a bound cannot be NaN")
			return
		case i > 0 && bound <= bounds[i-1]:
			fault(h.buckets.line, "buckets: each bound must be above the one before; got %v after %v", bound, bounds[i-1])
			return
		case math.IsInf(bound, -1):
			r.warnf(h.buckets.line, "buckets: the bound -Inf is ignored")
		}
	}
	if len(bounds) > 0 {
		o.Buckets = slices.DeleteFunc(slices.Clone(bounds), func(bound float64) bool { return math.IsInf(bound, 0) })
	}
}

func (r *reader) setSummary(o *mapped.Options, s summaryOptions, fault report) {
	if s.maxAge < 0 {
		fault(s.line, "summary_options: max_age cannot be below 0; got %v", s.maxAge)
	} else if s.maxAge > 0 {
		o.MaxAge = max(s.maxAge, time.Millisecond)
	}
	if s.ageBuckets > maxAgeBuckets {
		r.warnf(s.line, "summary_options: age_buckets is %d, and %d, the limit, are used", s.ageBuckets, maxAgeBuckets)
	}
	o.AgeBuckets = min(cmp.Or(s.ageBuckets, o.AgeBuckets), maxAgeBuckets)

	for _, q := range s.quantiles.values {
		if q < 0 || q > 1 || math.IsNaN(q) {
			fault(s.quantiles.line, "quantiles: must be from 0 to 1; got %v", q)
			return
		}
	}
	if !s.quantiles.isEmpty() {
		o.Quantiles = slices.Compact(slices.Sorted(slices.Values(s.quantiles.values)))
	}
}
