package naming

import (
	"slices"
	"strings"

	"weir/internal/memory/borrow"
	"weir/internal/series/escape"
	"weir/internal/series/mapped"
	"weir/metric"
	"weir/tags"
)

// NewConventionalNamer returns a Namer, for one goroutine, that adds no weir_id. Series that escape
// alike then get one ID, and the caller must merge them. If the caller adds the label instance,
// a tag of that name is moved aside.
func NewConventionalNamer(addsInstance bool) Namer {
	return Namer{bases: map[string]base{}, isConventional: true, addsInstance: addsInstance}
}

// Unit returns the unit in the name that Name last gave, such as "seconds", if it added or found one.
func (n *Namer) Unit() string { return strings.TrimPrefix(n.unit, "_") }

// HasFinalName reports whether a mapping file has named a point, so that it gets no suffix and no weir_id.
func HasFinalName(p *metric.Point) bool {
	return p.Descriptor != nil && p.Descriptor.Mapping != nil && p.Descriptor.Mapping.HasFinalName
}

// IsSummary reports whether a mapping file has made a timer a summary.
func IsSummary(p *metric.Point) bool {
	return p.Kind == metric.Timer && p.Descriptor != nil && p.Descriptor.Type != metric.GaugeDistribution &&
		p.Descriptor.Mapping != nil && p.Descriptor.Mapping.Observer == mapped.Summary
}

func (n *Namer) conventionalName(p *metric.Point) (string, Scale) {
	name, list := tags.Split(p.ID)
	name = tags.Text(name)
	b, mtype := base{scale: Unscaled()}, ""
	n.id = n.id[:0]
	if HasFinalName(p) {
		n.id = appendEscaped(n.id, name)
	} else {
		mtype = tags.Get(list, tags.MType)
		b = n.baseOf(p, mtype, list)
		if rest, ok := WithoutHost(name); ok && p.Origin == metric.Own {
			n.id, name = append(n.id, OwnPrefix...), rest
		}
		n.appendName(name, b.suffix, IsCounter(p, mtype))
	}
	n.unit = b.suffix
	n.setConventionalLabels(p, list, mtype != "")
	return n.withLabels(), b.scale
}

func (n *Namer) setConventionalLabels(p *metric.Point, list string, isMetrics20 bool) {
	n.labels, n.keys = n.labels[:0], n.keys[:0]
	hasEscapes := escape.In(list)
	for key, value := range tags.All(list) {
		if value == "" || isMetrics20 && (key == tags.MType || key == tags.Unit) {
			continue
		}
		if key == safeNameKey {
			key = "name"
		}
		if hasEscapes {
			key, value = tags.Text(key), tags.Text(value)
		}
		from := len(n.keys)
		n.keys = appendEscaped(n.keys, key)
		if n.isReserved(p, borrow.String(n.keys[from:])) {
			n.keys = appendEscaped(append(n.keys[:from], exportedPrefix...), key)
		}
		label := tags.Tag{Key: borrow.String(n.keys[from:]), Value: strings.ToValidUTF8(value, "\uFFFD")}
		// Of keys that escape alike, the one that needed no change wins, or else the first.
		i := slices.IndexFunc(n.labels, func(l tags.Tag) bool { return l.Key == label.Key })
		if i < 0 {
			n.labels = append(n.labels, label)
		} else if label.Key == key {
			n.labels[i] = label
		}
	}
}

func (n *Namer) isReserved(p *metric.Point, label string) bool {
	// Remote write makes a summary only of a series with a final name.
	isSummary := IsSummary(p) && (HasFinalName(p) || !n.addsInstance)
	switch label {
	case InstanceLabel:
		return n.addsInstance
	case idLabel:
		return n.addsInstance // and so may be remote write, where the label tells series apart
	case BoundLabel:
		return p.Kind == metric.Timer && !isSummary
	case QuantileLabel:
		return isSummary
	}
	return strings.HasPrefix(label, "__")
}
