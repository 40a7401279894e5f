package message

import (
	"cmp"
	"maps"
	"math/big"
	"net/url"
	"slices"
	"strings"

	"weir/metric"

	"github.com/VictoriaMetrics/easyproto"
)

const (
	// maxExemplars is what OpenTelemetry's SDKs keep of an exponential histogram.
	maxExemplars = 20
	// maxFilteredBytes bounds the attributes of one exemplar, so that any point fits in a request.
	maxFilteredBytes = 512

	traceBytes, spanBytes = 16, 8
)

// appendExemplars takes exemplars in rising order of value. Of too many, it keeps the lowest, the
// highest and some evenly between. It writes them in the order of time, or Prometheus would drop some.
func appendExemplars(point *easyproto.MessageMarshaler, field uint32, all []metric.Exemplar) {
	var room [maxExemplars]metric.Exemplar
	kept := room[:min(len(all), maxExemplars)]
	for i := range kept {
		kept[i] = all[i*(len(all)-1)/max(len(kept)-1, 1)]
	}
	slices.SortStableFunc(kept, func(a, b metric.Exemplar) int { return cmp.Compare(a.Time, b.Time) })
	for _, e := range kept {
		m := point.AppendMessage(field)
		m.AppendFixed64(2, uint64(e.Time))
		m.AppendDouble(3, e.Value)
		attributes := attributesOf(e)
		appendIDs(m, attributes)
		left := maxFilteredBytes
		for _, key := range slices.Sorted(maps.Keys(attributes)) {
			size := len(key) + len(attributes[key]) + AttributeFraming
			if size <= left {
				appendAttribute(m, 7, key, attributes[key])
				left -= size
			}
		}
	}
}

// attributesOf returns the tags that a view dropped, and the attachments, which win over them.
func attributesOf(e metric.Exemplar) map[string]string {
	attributes := map[string]string{}
	for i, query := range [...]string{e.Dropped, e.Attachments} {
		pairs, _ := url.ParseQuery(query) // which still gives the good ones
		for key, values := range pairs {
			if i == 0 && key == SafeNameKey && !pairs.Has("name") {
				key = "name"
			}
			if key != "" {
				attributes[ValidText(key)] = ValidText(values[len(values)-1])
			}
		}
	}
	return attributes
}

// appendIDs moves the ids of a trace and its span from the attributes to their own fields.
// What is not an id stays an attribute.
func appendIDs(m *easyproto.MessageMarshaler, attributes map[string]string) {
	traceKey := findKey(attributes, metric.TraceID, "traceid", "dd.trace_id")
	spanKey := findKey(attributes, metric.SpanID, "spanid", "dd.span_id")
	trace, span := attributes[traceKey], attributes[spanKey]
	// Sixteen digits can be hexadecimal or decimal, so the other id decides.
	isTraceDecimal := isDecimal(trace) && len(trace) != 2*traceBytes && (len(trace) != 16 || isDecimal(span) && len(span) != 16)
	isSpanDecimal := isDecimal(span) && (len(span) != 2*spanBytes || isTraceDecimal)
	id := parseID(trace, isTraceDecimal, traceBytes)
	if id == nil {
		return // a span means nothing without its trace
	}
	m.AppendBytes(5, id)
	delete(attributes, traceKey)
	id = parseID(span, isSpanDecimal, spanBytes)
	if id != nil {
		m.AppendBytes(4, id)
		delete(attributes, spanKey)
	}
}

// findKey returns the key that is the first of some names, in any case, or else "".
func findKey(attributes map[string]string, names ...string) (found string) {
	for _, name := range names {
		for key := range attributes {
			if strings.EqualFold(key, name) {
				found = max(found, key)
			}
		}
		if found != "" {
			break
		}
	}
	return found
}

func isDecimal(text string) bool {
	return text != "" && text[0] != '0' && strings.Trim(text, "0123456789") == ""
}

// parseID returns nil unless text is a number other than zero that fits. A short one goes in
// the low bytes, as W3C's Trace Context says: https://www.w3.org/TR/trace-context/#handling-trace-id-for-compliant-platforms-with-shorter-internal-identifiers
func parseID(text string, isDecimal bool, bytes int) []byte {
	base := 16
	if isDecimal {
		base = 10
	} else if len(text) != 2*bytes && len(text) != 2*spanBytes {
		return nil
	}
	if len(text) > 3*bytes || text[0] == '+' {
		return nil
	}
	n, ok := new(big.Int).SetString(text, base)
	if !ok || n.Sign() <= 0 || n.BitLen() > 8*bytes {
		return nil
	}
	return n.FillBytes(make([]byte, bytes))
}
