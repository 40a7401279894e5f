package rollup

import (
	"slices"

	"weir/internal/series/statistic"
	"weir/internal/text/numeral"
	"weir/metric"
)

// total gathers the series of one roll-up. It has no pointers.
type total struct {
	value     float64
	series    uint32
	detail    uint32 // its place in the table's details, or 0
	flags     metric.Flags
	isFlushed bool
	isAverage bool
	isSent    bool // a sender has made this roll-up itself
}

// detail is what a roll-up of plain numbers does without.
type detail struct {
	descriptor *metric.Descriptor // of the first series
	start      int64

	rates       uint64
	rate        float64
	whole       metric.Integer
	bounds      []float64
	mixedBounds bool
	timer       *metric.Distribution
	set         *metric.Members
}

func (t *Table) attach(to *total, d *detail) {
	t.details = append(t.details, d)
	to.detail = uint32(len(t.details))
}

// takeDetail removes a total's detail from the table. It returns nil if there is none.
func (t *Table) takeDetail(from *total) *detail {
	if from.detail == 0 {
		return nil
	}
	d := t.details[from.detail-1]
	t.details[from.detail-1] = nil
	return d
}

// begin gives a roll-up the shape of its first series.
func (t *Table) begin(to *total, first *metric.Point, isAverage bool) {
	to.isAverage, to.flags = isAverage, first.Flags
	isUnion := first.Kind == metric.Set && !isAverage
	if first.Descriptor == nil && first.Start == 0 && first.Kind != metric.Timer && !isUnion {
		return
	}
	d := &detail{descriptor: t.withoutTTL(first.Descriptor), start: first.Start}
	if d.descriptor != first.Descriptor && !d.descriptor.Cumulative {
		d.start = 0
	}
	if first.Kind == metric.Timer {
		d.bounds = slices.Clone(first.Summary.Bounds)
		d.timer = new(metric.NewDistribution(&metric.Layout{Exact: t.exactSamples, Bounds: d.bounds, Weighted: statistic.IsWeighted(first.Descriptor)}))
	} else if isUnion {
		d.set = new(metric.NewMembers(t.exactMembers))
	}
	t.attach(to, d)
}

// withoutTTL returns a series' descriptor for its roll-up, which lasts for as long as it has members.
func (t *Table) withoutTTL(d *metric.Descriptor) *metric.Descriptor {
	if d == nil || d.Mapping == nil || d.Mapping.TTL == 0 {
		return d
	}
	lasting := t.lasting[d]
	if lasting == nil {
		lasting = new(*d)
		lasting.Mapping = new(*d.Mapping)
		lasting.Mapping.TTL = 0
		t.lasting[d] = lasting
	}
	return lasting
}

func (t *Table) addPoint(to *total, p *metric.Point, members *metric.Members) {
	to.series++
	to.flags &= p.Flags
	if to.detail != 0 || p.HasRate {
		t.detailOf(to).add(p, members)
	}
	to.value += p.Value
}

func (d *detail) add(p *metric.Point, members *metric.Members) {
	d.start = min(d.start, p.Start)
	switch {
	case d.timer != nil:
		d.mergeTimer(*p.Summary)
	case d.set != nil:
		d.set.Merge(members)
	case isInt64(p.Descriptor) && numeral.IsFinite(p.Value):
		d.whole.Add(p.Int)
	default:
		d.whole.AddFloat(p.Value)
	}
	if p.HasRate {
		d.rates++
		d.rate += p.Rate
	}
}

// detailOf makes the detail if need be.
func (t *Table) detailOf(to *total) *detail {
	if to.detail == 0 {
		d := new(detail)
		d.whole.AddFloat(to.value)
		t.attach(to, d)
	}
	return t.details[to.detail-1]
}

func (d *detail) mergeTimer(summary metric.Summary) {
	if !slices.Equal(summary.Bounds, d.bounds) {
		d.mixedBounds, summary.Bins = true, nil
	}
	d.timer.Merge(&summary)
}

// mergeTotal adds another table's total, whose detail may be nil.
func (t *Table) mergeTotal(to, from *total, other *detail) {
	to.isSent, to.isFlushed = to.isSent || from.isSent, to.isFlushed || from.isFlushed
	switch {
	case from.series == 0:
		return
	case to.series == 0:
		to.flags, to.isAverage = from.flags, from.isAverage
		if other != nil {
			t.attach(to, other)
		}
	case other != nil:
		t.detailOf(to).merge(other, &t.summary)
	case to.detail != 0:
		d := t.detailOf(to)
		d.start = 0
		d.whole.AddFloat(from.value)
	}
	to.series += from.series
	to.flags &= from.flags
	to.value += from.value
}

func (d *detail) merge(other *detail, scratch *metric.Summary) {
	d.start = min(d.start, other.start)
	d.rates += other.rates
	d.rate += other.rate
	d.whole.Merge(other.whole)
	if d.timer != nil {
		other.timer.Summarise(scratch)
		d.mergeTimer(*scratch)
		d.mixedBounds = d.mixedBounds || other.mixedBounds
	} else if d.set != nil {
		d.set.Merge(other.set)
	}
}

// fill completes a point that has its kind and ID. The detail may be nil.
func (t *total) fill(p *metric.Point, d *detail, summary *metric.Summary) {
	p.Flags, p.Value = t.flags, t.value
	if d != nil {
		d.fill(p, t.isAverage, summary)
	}
	if t.isAverage {
		p.Value, p.Share = p.Value/float64(t.series), uint64(t.series)
	}
}

func (d *detail) fill(p *metric.Point, isAverage bool, summary *metric.Summary) {
	p.Rate, p.HasRate, p.Start = d.rate, d.rates > 0, d.start
	if isAverage {
		p.Rate /= float64(max(d.rates, 1))
	}
	if d.descriptor != nil {
		p.Descriptor = d.describe(isAverage)
	}
	switch {
	case d.timer != nil:
		d.timer.Summarise(summary)
		p.Summary, p.Value = summary, 0
		if d.mixedBounds {
			summary.Bounds, summary.Bins = nil, nil
		}
	case d.set != nil:
		p.Value = d.set.Count()
	case isInt64(p.Descriptor):
		d.whole.Fill(p)
	}
}

func isInt64(d *metric.Descriptor) bool { return d != nil && d.Type == metric.Int64 }

// describe shares the first series' descriptor, if that suits the roll-up.
func (d *detail) describe(isAverage bool) *metric.Descriptor {
	valueType := d.descriptor.Type
	if isAverage && valueType == metric.Int64 || valueType == metric.Bool {
		valueType = metric.Double
	}
	if valueType == d.descriptor.Type && !d.mixedBounds {
		return d.descriptor
	}
	own := *d.descriptor
	own.Type = valueType
	if d.mixedBounds {
		own.Buckets = metric.Buckets{}
	}
	return &own
}
