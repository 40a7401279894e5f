package resolve

import (
	"cmp"
	"slices"

	"weir/internal/memory/borrow"
	"weir/internal/series/origin"
	"weir/internal/series/refusal"
	"weir/internal/text/percent"
	"weir/metric"
	"weir/tags"
)

// applyViews adds a series to the result, or what the views make of it.
func (r *Resolver) applyViews(series metric.Series, t Target) {
	if r.tracer != nil {
		r.traceViews(series)
	}
	// A line with its own time is relayed, and so skips the views, unless it is Metrics 2.0 or from a document.
	if r.Spelling.Timed && !t.Metrics20 && r.source == nil {
		r.add(series, t)
		return
	}
	candidates := r.viewCandidates(series.ID)
	replacement := slices.IndexFunc(candidates, func(i int) bool { return r.views[i].Name == "" && r.views[i].appliesTo(&series) })
	if replacement < 0 {
		r.add(series, t)
	} else {
		if r.Spelling.Timed {
			original := t
			original.Only = Relayed
			r.add(series, original)
		}
		r.applyView(r.views[candidates[replacement]], series, t)
	}
	for _, i := range candidates {
		if v := r.views[i]; v.Name != "" && v.appliesTo(&series) {
			r.applyView(v, series, t)
		}
	}
}

// applyView adds what one view makes of a series.
func (r *Resolver) applyView(v *view, series metric.Series, t Target) {
	name, list := tags.Split(series.ID)
	conversion := v.convert(r.unitOf(list, t))
	if !conversion.ok && v.Aggregation != Count {
		r.Fault = refusal.WrongUnit
		return
	}
	t.Source = mixSource(t.Source, series.ID)
	b := &r.builder
	b.Reset()
	b.AddNodes(cmp.Or(v.Name, tags.Text(name)))
	dropped := r.keepColumns(v, list, &t)
	series.Kind = r.aggregate(v, series.Kind, &t)
	if v.Unit != "" || v.Aggregation == Count {
		t.Flags &^= metric.Millis
		if t.Metrics20 {
			b.Remove(tags.Unit)
			if v.Aggregation != Count {
				b.Add(tags.Unit, v.unitTag)
			}
		}
	}
	id, _, fault := r.buildID(series.Kind)
	if fault == tags.Sound && len(id)+len(series.Meta) > tags.MaxLength {
		fault = tags.TooLong
	}
	if fault != tags.Sound {
		r.Fault = reasonFor(fault)
		return
	}

	series.ID = r.storeText(id, "")
	series.Text = ""
	switch {
	case r.source != nil:
		series.Descriptor = v.describe(series.Kind, series.Descriptor)
	case series.Descriptor != nil:
		series.Descriptor = v.describeMapped(series.Kind, series.Descriptor)
	default:
		series.Descriptor = v.descriptors[series.Kind]
	}
	if series.Kind == metric.Timer && len(r.Attachments) > 0 {
		series.Text = r.storeText(r.storeText(borrow.String(r.Attachments), "\n"), dropped)
	}
	t.Only = Aggregated
	t.Transform.isInt64 = series.Descriptor.Type == metric.Int64
	switch {
	case t.Transform.counts:
		t.Transform.factor, t.Transform.isScaled = 0, false
	case v.Unit != "" && !t.Transform.isScaled:
		t.Transform.factor = conversion.factor
	case v.Name != "" && !t.Transform.isScaled && t.Transform.factor != 0:
		t.Transform.factor = 0 // the view's own series is in the unit that was sent
		t.Flags |= metric.Millis
	}
	r.add(series, t)
}

// unitOf returns a series' unit in either spelling, or "".
func (r *Resolver) unitOf(list string, t Target) string {
	switch tag := tags.Get(list, tags.Unit); {
	case t.Transform.isScaled:
		return ""
	case t.Metrics20 && tag != "":
		return tags.Text(tag)
	case r.Spelling.Type == Millis:
		return "ms"
	case r.source != nil && r.source.Unit != "1":
		return r.source.Unit
	}
	return ""
}

// keepColumns adds the tags that a view keeps to the builder. For an exemplar,
// it returns the others as a URL query.
func (r *Resolver) keepColumns(v *view, list string, t *Target) (dropped string) {
	r.scratch = r.scratch[:0]
	for key, value := range tags.All(list) {
		key = tags.Text(key)
		value = tags.Text(value)
		describes := isUnitOrMType(key) || key == tags.Host && slices.Contains(v.keys, oldHost)
		if v.Columns == nil || slices.Contains(v.keys, key) || t.Metrics20 && describes || r.policy.adds(key) {
			r.builder.Add(key, value)
			continue
		}
		r.mark(t, origin.LostTags)
		if len(r.Attachments) > 0 {
			r.scratch = percent.AppendParameter(r.scratch, key, value)
		}
	}
	return borrow.String(r.scratch)
}

// aggregate changes a target to a view's aggregation, and returns its new kind.
func (r *Resolver) aggregate(v *view, own metric.Kind, t *Target) (kind metric.Kind) {
	mtype := tags.Gauge
	switch v.Aggregation {
	case OwnAggregation:
		return own
	case Count, Sum:
		kind = metric.Counter
		t.Op = metric.Add
		mtype = tags.Count
		t.Transform.counts = v.Aggregation == Count
	case LastValue:
		kind = metric.Gauge
		t.Op = metric.Replace
		t.Transform.unweighted = true
	case Distribution:
		kind, t.Op = metric.Timer, metric.Observe
		if t.Metrics20 && own != metric.Timer {
			r.renameStatisticTags()
		}
	}
	if t.Metrics20 {
		r.builder.Add(tags.MType, mtype)
	}
	return kind
}
