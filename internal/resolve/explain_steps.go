package resolve

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"weir/internal/series/statistic"
	"weir/metric"
	"weir/tags"
)

// The resolver calls these functions between its steps while it is traced. They change only the tracer.

// traceSpelling notes the dialects, and what making the line safe changes. An exported series is not made safe.
func (r *Resolver) traceSpelling(path string, style nodeStyle, is20, isExported bool) {
	t, s := r.tracer, &r.Spelling
	r.traceDialects(style)
	t.asSent = r.options.AsSent || isExported
	t.written = nil
	if is20 {
		t.Dialect("Metrics 2.0")
	}
	if is20 && r.options.reads(Dotted) {
		path = t.cutTagNodes(path, style)
	}
	safe := tags.AppendName(nil, path)
	if s.Format == PlaintextFormat && !is20 {
		safe = tags.AppendPath(nil, path)
	}
	if string(safe) != path && len(safe) > 0 && !t.asSent {
		t.Note("sanitised", fmt.Sprintf("the name %s becomes %s", path, safe))
	}
	for _, tag := range r.Written {
		t.addTag(tag)
	}
	if s.Format == Carbon2Format {
		for word := range strings.FieldsSeq(s.Tags) {
			t.metaKeys = append(t.metaKeys, t.makeSafe(splitTag(word, '=')).Key)
		}
	}
}

func (t *tracer) cutTagNodes(path string, style nodeStyle) string {
	var bare []string
	for node := range strings.SplitSeq(path, ".") {
		if tag, ok := nodeTag(node, style); ok {
			t.addTag(tag)
		} else {
			bare = append(bare, node)
		}
	}
	return strings.Join(bare, ".")
}

func (t *tracer) addTag(tag tags.Tag) {
	tag = t.makeSafe(tag)
	if tag.Key == "" || len(t.written) > tags.MaxTags {
		return
	}
	if i := slices.IndexFunc(t.written, func(o tags.Tag) bool { return o.Key == tag.Key }); i < 0 {
		t.written = append(t.written, tag)
	} else if t.written[i] != tag {
		t.Note("sanitised", fmt.Sprintf("%s gives way to the later %s", pair(t.written[i]), pair(tag)))
		t.written[i] = tag
	}
}

// makeSafe returns no key for a tag that is skipped.
func (t *tracer) makeSafe(tag tags.Tag) tags.Tag {
	if tag.Key == "" || tag.Value == "" {
		if tag.Key+tag.Value != "" && tag.Key != tags.Unit {
			t.Note("sanitised", "the tag "+pair(tag)+" is skipped, since half of it is empty")
		}
		return tags.Tag{}
	}
	if t.asSent {
		return tag
	}
	safe := tags.Tag{Key: string(tags.AppendKey(nil, tag.Key)), Value: string(tags.AppendValue(nil, tag.Value))}
	if safe != tag {
		t.Note("sanitised", fmt.Sprintf("the tag %s becomes %s", pair(tag), pair(safe)))
	}
	return safe
}

func pair(t tags.Tag) string { return t.Key + "=" + t.Value }

// traceTags notes what the policy is about to do.
func (r *Resolver) traceTags(kind metric.Kind, to Target) {
	t, p, b := r.tracer, &r.policy, &r.builder
	if to.Metrics20 && !t.upgraded {
		r.traceMetrics20()
	}
	has := func(key string) bool { return b.Get(key) != "" && !slices.Contains(p.drop, key) }
	for _, key := range p.drop {
		if b.Get(key) != "" || slices.Contains(t.metaKeys, key) {
			t.Note("policy", "tags.drop removes "+key)
		}
	}
	for _, tag := range p.add {
		if has(tag.safeKey) {
			t.Note("policy", "tags.add leaves the line's own "+tag.safeKey)
		} else {
			t.Note("policy", "tags.add adds "+pair(tag.Tag))
		}
	}
	for _, key := range p.meta {
		if has(key) || p.adds(key) {
			t.Note("policy", "tags.meta takes "+key+" out of the identity")
		}
	}
	for _, key := range p.exemplar {
		if has(key) && (kind == metric.Timer || kind == metric.Event) {
			t.Note("policy", "tags.exemplar takes "+key+" out of the identity")
		} else if has(key) {
			t.Note("policy", "tags.exemplar removes "+key+"; only a timer keeps it, as an exemplar")
		}
	}
}

// traceMetrics20 notes the tags that are no longer as they were written.
func (r *Resolver) traceMetrics20() {
	moved := map[string]string{tags.OldMType: tags.MType, oldHost: tags.Host}
	for _, key := range statistic.Displaced() {
		moved[key.From] = key.To
	}
	for _, old := range r.tracer.written {
		key := old.Key
		if r.builder.Get(key) == "" {
			key = cmp.Or(moved[key], key)
		}
		if now := (tags.Tag{Key: key, Value: r.builder.Get(key)}); now != old && now.Value != "" {
			r.tracer.Note("respelt", pair(old)+" becomes "+pair(now))
		}
	}
}

func (r *Resolver) traceViews(series metric.Series) {
	name, list := tags.Split(series.ID)
	shaped := false
	for _, i := range r.viewCandidates(series.ID) {
		v := r.views[i]
		if !v.matches(name, list) {
			continue
		}
		effect := "shapes the series"
		switch {
		case !v.concerns(series.Kind):
			effect = "matches, but changes nothing in this " + series.Kind.String()
		case v.Name != "":
			effect = "adds the series " + v.Name
		case shaped:
			effect = "matches too, but only the first view without a name applies"
		default:
			shaped = true
		}
		match := View{Match: v.Match, MatchTags: v.MatchTags}
		r.tracer.Note("view", fmt.Sprintf("#%d %q %s", i+1, match.Title(), effect))
	}
}
