package resolve

import (
	"slices"

	"weir/internal/series/refusal"
	"weir/internal/series/statistic"
	"weir/internal/text/percent"
	"weir/metric"
	"weir/tags"
)

// takeAttachments moves the exemplar's tags from the builder to r.Attachments.
func (r *Resolver) takeAttachments(kind metric.Kind) refusal.Reason {
	r.Attachments = append(r.Attachments[:0], r.Spelling.Attachments...)
	for _, key := range r.policy.exemplar {
		if kind == metric.Event {
			r.builder.Demote(key)
			continue
		}
		value := r.builder.Remove(key)
		if value != "" {
			r.Attachments = percent.AppendParameter(r.Attachments, key, value)
		}
	}
	if len(r.Attachments) > metric.MaxAttachments {
		return refusal.TooLong
	}
	return refusal.None
}

// ExemplarKeys returns the keys of the tags that go to an exemplar, in the form that Attachments has them.
func (r *Resolver) ExemplarKeys() []string { return r.policy.exemplar }

// ReadsValueOf reports whether a tag's value may decide more than an exemplar's attachment.
func (r *Resolver) ReadsValueOf(key string) bool {
	switch key {
	case tags.Unit, tags.MType, tags.OldMType, tags.What, tags.Metric, tags.Host, oldHost:
		return true
	}
	for _, renaming := range statistic.Displaced() {
		if key == renaming.From || key == renaming.To {
			return true
		}
	}
	setsKey := func(t ruleTag) bool { return r.options.tagKey(t.key) == key || t.key == key }
	return r.policy.adds(key) || slices.ContainsFunc(r.rules, func(c rule) bool { return slices.ContainsFunc(c.tags, setsKey) })
}
