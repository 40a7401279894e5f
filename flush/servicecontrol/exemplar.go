package servicecontrol

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"weir/flush/internal/jsontext"
	"weir/internal/numeral"
	"weir/metric"
	"weir/tags"
)

const (
	traceProject = "trace_project" // the attachment that names a trace's project
	noSpan       = "0000000000000000"
)

// appendExemplars writes exemplars in strictly rising order. Of those with one
// value it keeps the latest.
func (e *encoder) appendExemplars(dst []byte, all []metric.Exemplar) []byte {
	finite := slices.DeleteFunc(slices.Clone(all), func(x metric.Exemplar) bool { return !numeral.IsFinite(x.Value) })
	if e.skipped += len(all) - len(finite); len(finite) == 0 {
		return dst
	}
	slices.SortFunc(finite, func(a, b metric.Exemplar) int {
		return cmp.Or(cmp.Compare(a.Value, b.Value), cmp.Compare(b.Time, a.Time))
	})
	dst = append(dst, `,"exemplars":[`...)
	for _, x := range slices.CompactFunc(finite, func(a, b metric.Exemplar) bool { return a.Value == b.Value }) {
		dst = numeral.Append(append(jsontext.Item(dst), `{"value":`...), x.Value)
		if x.Time != 0 {
			dst = jsontext.Time(append(dst, `,"timestamp":`...), time.Unix(0, x.Time))
		}
		dst = append(e.appendAttachments(append(dst, `,"attachments":[`...), x), "]}"...)
	}
	return append(dst, ']')
}

func (e *encoder) appendAttachments(dst []byte, x metric.Exemplar) []byte {
	name, others := spanName(jsontext.Pairs(x.Attachments), e.project)
	if name != "" {
		dst = append(jsontext.String(beginAny(dst, "google.monitoring.v3.SpanContext", "spanName"), name), '}')
	}
	if len(others) > 0 {
		object := string(jsontext.Object(nil, others))
		dst = append(jsontext.String(beginAny(dst, "google.protobuf.StringValue", "value"), object), '}')
	}
	if dropped := jsontext.Pairs(x.Dropped); len(dropped) > 0 {
		dst = append(jsontext.Object(beginAny(dst, "google.monitoring.v3.DroppedLabels", "label"), dropped), '}')
	}
	return dst
}

// beginAny starts a message of one field.
func beginAny(dst []byte, message, field string) []byte {
	dst = append(append(jsontext.Item(dst), `{"@type":"type.googleapis.com/`...), message...)
	return jsontext.Key(append(dst, '"'), field)
}

// spanName returns the name of the span that attachments point to, if any, and
// those that are no part of it. An id with a slash would spoil the name.
func spanName(attachments []tags.Tag, project string) (name string, others []tags.Tag) {
	take := func(key string) (id string) {
		i := slices.IndexFunc(attachments, func(a tags.Tag) bool { return a.Key == key })
		if i >= 0 && attachments[i].Value != "" && !strings.Contains(attachments[i].Value, "/") {
			id = attachments[i].Value
			attachments = slices.Delete(attachments, i, i+1)
		}
		return id
	}
	if trace := take(metric.TraceID); trace != "" {
		name = "projects/" + cmp.Or(take(traceProject), project) + "/traces/" + trace + "/spans/" + cmp.Or(take(metric.SpanID), noSpan)
	}
	return name, attachments
}
