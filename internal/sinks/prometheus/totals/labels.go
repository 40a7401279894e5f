package totals

import (
	"strconv"
	"strings"

	"weir/internal/sinks/labellimit"
	"weir/internal/sinks/prometheus/naming"
	"weir/tags"
)

// measure returns the size of the largest set of labels that a Reader gives a series.
func (t *Totals) measure(id string, kind MetricType) (size labellimit.Size) {
	name, list := tags.Split(id)
	// A summary's quantile and _count need no more than a histogram's le and _bucket.
	size.AddName(name, kind == Histogram || kind == GaugeHistogram || kind == Summary)
	size.Add(naming.InstanceLabel, validText(t.options.Instance))
	for key, value := range tags.All(list) {
		size.Add(key, tags.Text(value))
	}
	return size
}

// fitsStore reports whether a new series is within the limits on labels, and counts its point if not.
func (t *Totals) fitsStore(u *update) bool {
	if !t.labels.IsSet() {
		return true
	}
	return t.labels.Allows(t.measure(u.id, typeOf(u.Point)), func() string { return describeID(u.id) })
}

// setLabelLimits forgets the series past new limits. They get no stale markers, which the store would refuse too.
func (t *Totals) setLabelLimits(limits labellimit.Limits) {
	t.labels.Limits = limits
	if !limits.IsSet() {
		return
	}
	for origin, l := range t.origins {
		for id, s := range l.series {
			if !limits.Fits(t.measure(id, s.kind)) {
				t.forget(&t.origins[origin], id, s)
			}
		}
	}
}

// describeID writes a series as PromQL does, without its instance.
func describeID(id string) string {
	name, list := tags.Split(id)
	var labels []string
	for key, value := range tags.All(list) {
		labels = append(labels, key+"="+strconv.Quote(tags.Text(value)))
	}
	return name + "{" + strings.Join(labels, ",") + "}"
}
