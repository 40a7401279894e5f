package store

import (
	"cmp"
	"slices"
	"strings"

	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/text/numeral"
	"weir/metric"
	"weir/tags"
)

// maxExemplars is the most that a histogram keeps. It has one a classic bucket at most.
const maxExemplars = 32

func exemplarsSize(all []exposition.Exemplar) (size int) {
	for _, e := range all {
		for _, l := range e.Labels {
			size += 40 + len(l.Key) + len(l.Value)
		}
	}
	return size + 40*cap(all)
}

// noteExemplars takes the latest of each bucket from a rising list.
func (t *timer) noteExemplars(all []metric.Exemplar, by naming.Scale, now int64) {
	if t.shape.steps > 0 { // a summary has none
		return
	}
	for len(all) > 0 {
		latest, bin := all[0], t.binOf(by.Of(all[0].Value))
		for all = all[1:]; len(all) > 0 && t.binOf(by.Of(all[0].Value)) == bin; all = all[1:] {
			if all[0].Time >= latest.Time {
				latest = all[0]
			}
		}
		latest.Value, latest.Time = by.Of(latest.Value), cmp.Or(latest.Time, now)
		t.noteExemplar(latest, bin)
	}
}

func (t *timer) binOf(value float64) int {
	bin, _ := slices.BinarySearch(t.shape.bounds, value)
	return bin
}

func (t *timer) noteExemplar(e metric.Exemplar, bin int) {
	i := slices.IndexFunc(t.exemplars, func(kept exposition.Exemplar) bool { return t.binOf(kept.Value) == bin })
	if !numeral.IsFinite(e.Value) || i >= 0 && (t.exemplars[i].Time > e.Time || t.exemplars[i].Time == e.Time && t.exemplars[i].Value == e.Value) {
		return
	}
	labels := naming.ExemplarLabels(e)
	if len(labels) == 0 {
		return
	}
	for j, l := range labels {
		labels[j] = tags.Tag{Key: l.Key, Value: strings.Clone(l.Value)}
	}
	if i < 0 && len(t.exemplars) == maxExemplars {
		i = 0 // the first to have come
	}
	if i >= 0 {
		t.exemplars = slices.Delete(t.exemplars, i, i+1)
	}
	t.exemplars = append(t.exemplars, exposition.Exemplar{Labels: labels, Value: e.Value, Time: e.Time})
}
