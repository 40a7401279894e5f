package document

import (
	"slices"
	"strings"

	"weir/metric"
	"weir/tags"
)

func (r *reader) valueSet(n *node) {
	o := n.fields("metricName", "metricValues")
	name := o.get("metricName").name()
	for _, value := range o.get("metricValues").elements {
		r.add(value, r.metricValue(value, name))
	}
}

func (r *reader) metricValue(n *node, name string) Value {
	// The union comes first, in the order of ValueType.
	names := []string{"boolValue", "int64Value", "doubleValue", "stringValue", "distributionValue", "moneyValue", "labels", "startTime", "endTime"}
	union := names[:distributionType+1]
	o := n.fields(names...)
	defined := r.definitions[name]
	d := metric.Descriptor{Name: defined.baseName(name), Description: defined.description, Unit: defined.unit, Cumulative: defined.kind == cumulativeKind}
	v := Value{Name: name, Tags: o.get("labels").tags(), Kind: metric.Counter}
	v.Start, v.End = period(o.get("startTime"), o.get("endTime"))
	if defined.kind == gaugeKind {
		v.Kind = metric.Gauge
	}
	if defined.isSum {
		markAsCount(v.Tags)
	}

	field, member := o.oneOf(union...)
	if member == nil {
		n.fail("needs one of %s", strings.Join(union[:distributionType], ", "))
		return v
	}
	valueType := slices.Index(union, field) + 1
	if defined.valueType != 0 && defined.valueType != valueType {
		member.fail("the descriptor of %s says %s", quote(name), typeNames()[defined.valueType])
	} else if defined.kind > gaugeKind && (valueType == boolType || valueType == stringType) {
		member.fail("a %s metric must be a GAUGE", typeNames()[valueType])
	}
	switch valueType {
	case boolType:
		v.Kind = metric.Gauge
		d.Type = metric.Bool
		v.Number = member.bit()
	case int64Type:
		d.Type = metric.Int64
		v.Int = member.int()
		v.Number = float64(v.Int)
	case doubleType:
		v.Number = member.float()
	case stringType:
		v.Kind = metric.Text
		v.Text = member.text(maxText)
	case distributionType:
		v.Kind = metric.Timer
		v.Histogram, d.Buckets = member.distribution()
		v.Histogram.isGauge = defined.kind == gaugeKind
		if !d.Cumulative { // a running total is kept, and would keep the arena
			v.Histogram.summaries = r.cells
		}
	default:
		member.fail("money is not supported")
	}
	v.Descriptor = r.shareMapped(d, defined.mapping, n)
	return v
}

// markAsCount gives a cumulative sum the mtype of a series that adds up.
func markAsCount(labels []tags.Tag) {
	i := slices.Index(labels, tags.Tag{Key: tags.MType, Value: tags.Counter})
	if i >= 0 {
		labels[i].Value = tags.Count
	}
}
