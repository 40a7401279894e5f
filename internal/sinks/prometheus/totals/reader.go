package totals

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"weir/internal/series/escape"
	"weir/internal/series/statistic"
	"weir/internal/sinks/prometheus/naming"
	"weir/metric"
	"weir/tags"
)

// staleBits are those of the NaN that ends a series.
const staleBits = 0x7ff0000000000002

// A Reader turns the blocks from Totals into samples as Prometheus has them. It is
// for one goroutine.
type Reader struct {
	instance  string
	isClassic bool

	labels    []tags.Tag
	exemplars exemplars
}

// NewReader takes the value of the instance label, and whether timers are
// classic histograms and not native ones.
func NewReader(instance string, isClassic bool) *Reader {
	return &Reader{instance: validText(instance), isClassic: isClassic}
}

// A Sample is one value of one series. It is valid during a visit.
type Sample struct {
	Labels    []tags.Tag // sorted, with the name
	Time      int64      // in milliseconds
	Value     float64    // or the sum of a native histogram
	Native    *metric.Summary
	Schema    int32 // of a native histogram, for NativeIndex
	IsGauge   bool  // of a native histogram
	Exemplars []Exemplar
}

// Each visits a block's samples in order. If it reports false, EachMetadata would find nothing.
func (r *Reader) Each(b *metric.Block, visit func(Sample)) (hasMetadata bool) {
	for p := range b.Points() {
		hasMetadata = hasMetadata || p.Meta != ""
		name, list := tags.Split(p.ID)
		s := Sample{Time: p.Time / int64(time.Millisecond), Value: p.Value}
		if p.Kind == metric.Timer {
			s.Exemplars = r.exemplars.read(p.Summary.Exemplars, s.Time)
			hasNative, hasClassic := formsOf(p.Flags, len(p.Summary.Bounds), r.isClassic)
			if hasClassic {
				r.classic(p, s, visit)
			}
			if !hasNative {
				continue
			}
			s.Native, s.Value = p.Summary, p.Summary.Sum
			s.Schema = gridSchema - int32(min(p.Share, maxHalvings))
			s.IsGauge = statistic.IsGaugeDistribution(p.Descriptor)
		}
		s.Labels, s.Value = r.setLabels(p, name, list), valueOf(p, s.Value)
		visit(s)
	}
	return hasMetadata
}

func (r *Reader) classic(p *metric.Point, s Sample, visit func(Sample)) {
	name, list := tags.Split(p.ID)
	h, all := p.Summary, s.Exemplars
	s.Labels = r.setLabels(p, name+"_bucket", list, tags.Tag{Key: naming.BoundLabel})
	le := &s.Labels[slices.IndexFunc(s.Labels, func(l tags.Tag) bool { return l.Key == naming.BoundLabel })]
	low, count := math.Inf(-1), uint64(0)
	for i := range len(h.Bounds) + 1 {
		high := math.Inf(1)
		if i < len(h.Bounds) {
			high, count = h.Bounds[i], count+h.Bins[i]
		} else {
			count = h.Count
		}
		le.Value, s.Value, s.Exemplars = strconv.FormatFloat(high, 'g', -1, 64), valueOf(p, float64(count)), latestIn(all, low, high)
		visit(s)
		low = high
	}
	s.Labels, s.Value, s.Exemplars = r.setLabels(p, name+"_sum", list), valueOf(p, h.Sum), nil
	visit(s)
	s.Labels, s.Value = r.setLabels(p, name+"_count", list), valueOf(p, float64(h.Count))
	visit(s)
}

func valueOf(p *metric.Point, value float64) float64 {
	if p.Flags&staleBit != 0 {
		return math.Float64frombits(staleBits)
	}
	return value
}

func (r *Reader) setLabels(p *metric.Point, name, list string, more ...tags.Tag) []tags.Tag {
	instance := r.instance
	if p.Flags&oldSettingsBit != 0 {
		instance = validText(p.Meta)
	}
	r.labels = append(r.labels[:0], tags.Tag{Key: naming.NameLabel, Value: name}, tags.Tag{Key: naming.InstanceLabel, Value: instance})
	hasEscapes := escape.In(list)
	for key, value := range tags.All(list) {
		if hasEscapes {
			value = tags.Text(value)
		}
		r.insertLabel(tags.Tag{Key: key, Value: value})
	}
	for _, l := range more {
		r.insertLabel(l)
	}
	return r.labels
}

// insertLabel keeps the labels sorted. Those of an ID come in order, so few need to move.
func (r *Reader) insertLabel(l tags.Tag) {
	i := len(r.labels)
	r.labels = append(r.labels, l)
	for ; i > 0 && r.labels[i-1].Key > l.Key; i-- {
		r.labels[i] = r.labels[i-1]
	}
	r.labels[i] = l
}

func validText(s string) string { return strings.ToValidUTF8(s, "\uFFFD") }
