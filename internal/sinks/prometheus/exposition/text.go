package exposition

import (
	"math"
	"strconv"
	"strings"

	"weir/internal/memory/borrow"
)

// textSyntax writes text 0.0.4, or OpenMetrics 1.0, which is stricter:
// https://prometheus.io/docs/specs/om/open_metrics_spec/
type textSyntax struct {
	isOpenMetrics bool
	claims        claims

	kind   Type
	name   []byte
	header []byte // until the family's first metric

	labels    labelText
	bounds    boundTexts
	exemplars []*Exemplar
}

func (t *textSyntax) family(dst []byte, f *Family) ([]byte, bool) {
	name, word := f.Name, [...]string{"counter", "gauge", "summary", "untyped", "histogram", "histogram"}[f.Type]
	t.kind, t.name, t.header = f.Type, append(t.name[:0], f.Name...), t.header[:0]
	if !t.isOpenMetrics {
		t.describe("# HELP ", name, f.Help)
		t.describe("# TYPE ", name, word)
		return dst, true
	}

	var ok bool
	t.kind, ok = t.claims.add(name, f.Type)
	switch t.kind {
	case Counter:
		name = strings.TrimSuffix(name, totalSuffix)
	case Untyped:
		word = "unknown"
	case GaugeHistogram:
		word = "gaugehistogram"
	default:
	}
	t.describe("# TYPE ", name, word)
	if endsWithUnit(name, f.Unit) {
		t.describe("# UNIT ", name, f.Unit)
	}
	t.describe("# HELP ", name, f.Help)
	return dst, ok
}

func (t *textSyntax) describe(keyword, name, text string) {
	if text != "" {
		t.header = append(append(append(t.header, keyword...), name...), ' ')
		t.header = append(appendEscaped(t.header, text, t.isOpenMetrics), '\n')
	}
}

func (t *textSyntax) metric(dst []byte, m *Metric) ([]byte, bool) {
	if t.kind == Counter && !t.canShow(m.Value) {
		return dst, false
	}
	dst = append(dst, t.header...)
	t.header = t.header[:0]
	t.labels.set(m.Labels)
	switch t.kind {
	case Summary:
		return t.summary(dst, m), true
	case Histogram, GaugeHistogram:
		return t.histogram(dst, m), true
	default:
	}
	dst = appendValue(t.series(dst, ""), m.Value)
	if t.isOpenMetrics && t.kind == Counter && len(m.Exemplars) > 0 {
		t.exemplars = latestByBucket(t.exemplars, m.Exemplars, nil)
		dst = appendExemplar(dst, t.exemplars[0])
	}
	return append(dst, '\n'), true
}

// canShow reports whether a total, a sum or a quantile is allowed. In OpenMetrics they are not negative or NaN.
func (t *textSyntax) canShow(v float64) bool { return !t.isOpenMetrics || v >= 0 }

func (t *textSyntax) summary(dst []byte, m *Metric) []byte {
	for i, q := range m.Quantiles {
		if t.canShow(q.Value) || math.IsNaN(q.Value) {
			dst = t.seriesWith(dst, "", `quantile="`, t.bounds.text(i, q.Rank, t.isOpenMetrics))
			dst = append(appendValue(dst, q.Value), '\n')
		}
	}
	if t.canShow(m.Sum) {
		dst = append(appendValue(t.series(dst, "_sum"), m.Sum), '\n')
	}
	return append(strconv.AppendUint(t.series(dst, "_count"), m.Count, 10), '\n')
}

func (t *textSyntax) histogram(dst []byte, m *Metric) []byte {
	hasExemplars := t.isOpenMetrics && len(m.Exemplars) > 0
	if hasExemplars {
		t.exemplars = latestByBucket(t.exemplars, m.Exemplars, m.Bounds)
	}
	var count uint64
	for i := range len(m.Bounds) + 1 {
		bound := math.Inf(1)
		if i < len(m.Bounds) {
			bound, count = m.Bounds[i], count+m.Bins[i]
		} else {
			count = m.total()
		}
		dst = t.seriesWith(dst, "_bucket", `le="`, t.bounds.text(i, bound, t.isOpenMetrics))
		dst = strconv.AppendUint(dst, count, 10)
		if hasExemplars {
			dst = appendExemplar(dst, t.exemplars[i])
		}
		dst = append(dst, '\n')
	}

	sumSuffix, countSuffix := "_sum", "_count"
	if t.isOpenMetrics {
		hasNegativeBound := len(m.Bounds) > 0 && m.Bounds[0] < 0
		hasSum := m.Sum >= 0 && !hasNegativeBound
		if t.kind == GaugeHistogram {
			sumSuffix, countSuffix = "_gsum", "_gcount"
			hasSum = m.Sum >= 0 || m.Sum < 0 && hasNegativeBound
		}
		if !hasSum {
			return dst // a count without a sum is not allowed either
		}
	}
	dst = append(appendValue(t.series(dst, sumSuffix), m.Sum), '\n')
	return append(strconv.AppendUint(t.series(dst, countSuffix), count, 10), '\n')
}

// series appends a line up to its value.
func (t *textSyntax) series(dst []byte, suffix string) []byte {
	dst = append(append(dst, t.name...), suffix...)
	if labels := t.labels.text; len(labels) > 0 {
		dst = append(append(dst, '{'), labels...)
		dst[len(dst)-1] = '}'
	}
	return append(dst, ' ')
}

// seriesWith is series with one more label.
func (t *textSyntax) seriesWith(dst []byte, suffix, key string, value []byte) []byte {
	dst = append(append(append(dst, t.name...), suffix...), '{')
	dst = append(append(dst, t.labels.text...), key...)
	return append(append(dst, value...), `"} `...)
}

func (t *textSyntax) end(dst []byte) []byte {
	if t.isOpenMetrics {
		return append(dst, "# EOF\n"...)
	}
	return dst
}

func (*textSyntax) heldBack() int { return 0 }

func appendExemplar(dst []byte, e *Exemplar) []byte {
	if e == nil {
		return dst
	}
	dst = append(dst, " # {"...)
	for _, l := range e.Labels {
		dst = appendLabel(dst, l.Key, l.Value)
	}
	dst[len(dst)-1] = '}'
	dst = appendValue(append(dst, ' '), e.Value)
	if e.Time != 0 {
		dst = strconv.AppendFloat(append(dst, ' '), float64(e.Time/1e6)/1e3, 'f', 3, 64)
	}
	return dst
}

func appendValue(dst []byte, v float64) []byte {
	if whole := int64(v); v > 0 && v < 1e15 && float64(whole) == v {
		return strconv.AppendInt(dst, whole, 10)
	}
	return strconv.AppendFloat(dst, v, 'g', -1, 64)
}

// boundTexts keeps the values of le or quantile, which most series share with the one before.
type boundTexts []boundText

type boundText struct {
	bound float64
	text  []byte
}

func (all *boundTexts) text(i int, bound float64, isOpenMetrics bool) []byte {
	for len(*all) <= i {
		*all = append(*all, boundText{bound: math.NaN()})
	}
	b := &(*all)[i]
	if b.bound != bound {
		b.bound, b.text = bound, strconv.AppendFloat(b.text[:0], withoutNegativeZero(bound), 'g', -1, 64)
		if isOpenMetrics && !strings.ContainsAny(borrow.String(b.text), ".eI") {
			b.text = append(b.text, ".0"...)
		}
	}
	return b.text
}

func withoutNegativeZero(v float64) float64 {
	if v == 0 {
		return 0
	}
	return v
}
