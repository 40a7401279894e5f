package document

import (
	"math"

	"github.com/valyala/fastjson"

	"weir/metric"
)

func (n *node) distribution() (*Histogram, metric.Buckets) {
	o := n.fields("count", "mean", "minimum", "maximum", "sumOfSquaredDeviation", "bucketCounts", "exemplars",
		"linearBuckets", "exponentialBuckets", "explicitBuckets")
	h := new(Histogram)
	h.Count, h.Deviation = o.get("count").count(), o.get("sumOfSquaredDeviation").nonNegative()
	h.Weight = float64(h.Count)
	mean := o.get("mean").float()
	if h.Count == 0 && mean != 0 {
		o.get("mean").fail("must be 0 when the count is 0")
	} else if h.Count == 0 && h.Deviation != 0 {
		o.get("sumOfSquaredDeviation").fail("must be 0 when the count is 0")
	}

	counts := o.get("bucketCounts")
	field, option := o.oneOf("linearBuckets", "exponentialBuckets", "explicitBuckets")
	var s scheme
	if option != nil {
		s = option.scheme(field)
		h.Bounds, h.Counts = s.bounds, make([]uint64, len(s.bounds)+1)
	}
	h.readCounts(counts)
	h.readMoments(o.get("mean"), mean, o.get("minimum"), o.get("maximum"))
	h.Exemplars = o.get("exemplars").exemplars((*node).exemplar)
	if n.r.err != nil {
		return h, metric.Buckets{}
	}
	if option == nil {
		option = n
	}
	return h, h.layout(option, s)
}

func (h *Histogram) readCounts(list *node) {
	var total uint64
	var text []byte
	var elements []*fastjson.Value
	if list.is(fastjson.TypeArray, "an array") {
		elements = list.tree.GetArray()
	}
	for i, tree := range elements {
		// Most of a report is small counts, which are not worth a node each.
		if text = tree.MarshalTo(text[:0]); i < len(h.Counts) && len(text) == 3 && text[0] == '"' && isDigit(text[1]) {
			h.Counts[i] = uint64(text[1] - '0')
			total += h.Counts[i]
			continue
		}
		switch n := (&node{r: list.r, up: list, index: i, tree: tree}); {
		case list.r.err != nil:
			return
		case h.Counts == nil:
			list.fail("needs linearBuckets, exponentialBuckets or explicitBuckets")
		case i >= len(h.Counts):
			n.fail("there are only %d buckets", len(h.Counts))
		default:
			h.Counts[i] = n.count()
			if total += h.Counts[i]; total > math.MaxInt64 {
				list.fail("sum to more than the count, %d", h.Count)
			}
		}
	}
	switch {
	case h.Counts == nil || total == h.Count:
	case len(elements) > 0:
		list.fail("sum to %d, but the count is %d", total, h.Count)
	default:
		list.fail("is required with a bucket option")
	}
}
