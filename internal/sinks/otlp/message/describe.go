package message

import (
	"fmt"
	"strconv"
	"strings"

	"weir/internal/text/numeral"
	"weir/metric"
	"weir/tags"

	"github.com/VictoriaMetrics/easyproto"
)

// SafeNameKey is the tag "name" once it has been made safe for Graphite.
const SafeNameKey = "_name"

// AttributeFraming is the most bytes that an attribute takes beside its key and its value.
const AttributeFraming = 12

// ValidText returns text as protobuf requires it.
func ValidText(text string) string { return strings.ToValidUTF8(text, "\uFFFD") }

// StreamName writes a stored ID for an operator, as in api.time{route="/"}.
func StreamName(id string) string {
	name, list := tags.Split(id)
	var attributes []string
	for key, value := range tags.All(list) {
		attributes = append(attributes, tags.Text(key)+"="+strconv.Quote(tags.Text(value)))
	}
	if attributes == nil {
		return strings.Clone(tags.Text(name))
	}
	return tags.Text(name) + "{" + strings.Join(attributes, ",") + "}"
}

// Describe returns a stored point's value, and its type and unit in words.
func Describe(p *metric.Point) (value, about string) {
	about = typeOf(p).name
	if p.Flags&Delta != 0 {
		about = "delta " + about
	} else if p.Kind != metric.Gauge {
		about = "cumulative " + about
	}
	if p.Descriptor.Unit != "" {
		about += " in " + p.Descriptor.Unit
	}
	switch {
	case p.Kind == HistogramKind:
		return describeHistogram([]byte(p.Text)), about
	case p.Descriptor.Type == metric.Int64:
		return strconv.FormatInt(p.Int, 10), about
	}
	return string(numeral.Append(nil, p.Value)), about
}

func describeHistogram(fields []byte) string {
	count, _, _ := easyproto.GetFixed64(fields, 4)
	sum, hasSum, _ := easyproto.GetDouble(fields, 5)
	if !hasSum {
		return fmt.Sprintf("count=%d", count)
	}
	return fmt.Sprintf("count=%d sum=%s", count, numeral.Append(nil, sum))
}
