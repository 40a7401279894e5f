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
	size := t.measure(u.id, typeOf(u.Point))
	if t.labels.Allows(size, func() string { return describeID(u.id) }) {
		return true
	}
	withOneMore := t.labels.Limits
	withOneMore.MaxLabels++
	if withOneMore.Fits(size) && naming.HasIdentity(u.id) {
		t.lostToIdentity++
	}
	return false
}

// reportLabels updates the figures, and logs what has been left out since the last call.
func (t *Totals) reportLabels() {
	t.stats.LeftOut.Counts, t.stats.OverLimit = t.labels.Report(t.options.Log)
	if t.lostToIdentity > 0 {
		t.options.Log.Warn(`weir_id is one label too many for some series; they would fit with naming = "conventional"`, "points", t.lostToIdentity)
		t.lostToIdentity = 0
	}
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
