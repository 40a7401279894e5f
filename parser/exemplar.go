package parser

import (
	"weir/internal/percent"
	"weir/metric"
	"weir/tags"
)

// takeAttachments moves the exemplar's tags from the builder to attachments.
func (r *resolver) takeAttachments(kind metric.Kind) Reason {
	r.attachments = append(r.attachments[:0], r.spelling.attachments...)
	for _, key := range r.policy.exemplar {
		if kind == metric.Event {
			r.builder.Demote(key)
		} else if value := r.builder.Remove(key); value != "" {
			r.attachments = appendParameter(r.attachments, key, value)
		}
	}
	if len(r.attachments) > 0 {
		r.cost = fleeting
	}
	if len(r.attachments) > tags.MaxLength {
		return TooLong
	}
	return accepted
}

// appendParameter adds to a URL query, without the allocations of package url.
func appendParameter(query []byte, key, value string) []byte {
	if len(query) > 0 {
		query = append(query, '&')
	}
	return percent.Append(append(percent.Append(query, key, percent.IsPlain), '='), value, percent.IsPlain)
}
