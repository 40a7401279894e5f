package resolve

import (
	"maps"
	"slices"

	"weir/internal/text/pattern"
	"weir/metric"
	"weir/tags"
)

// policy is what the operator does to the tags of every series.
type policy struct {
	drop, meta, exemplar []string // keys as the builder has them
	add                  []addition

	// isSimple says that a series without tags gets addedList, and nothing else.
	isSimple  bool
	addedList string
}

// An addition is a tag of Options.AddTags, as configured and as the builder has it.
type addition struct {
	tags.Tag
	safeKey, safeValue string
}

func newPolicy(o Options) policy {
	p := policy{drop: o.tagKeys(o.DropKeys), meta: o.tagKeys(o.MetaKeys), exemplar: o.tagKeys(o.ExemplarKeys)}
	for _, key := range slices.Sorted(maps.Keys(o.AddTags)) {
		p.add = append(p.add, addition{tags.Tag{Key: key, Value: o.AddTags[key]}, o.tagKey(key), string(o.appendValue(nil, o.AddTags[key]))})
	}
	b := tags.Builder{AsSent: o.AsSent}
	b.AddNodes("a")
	p.apply(&b)
	id, meta, fault := b.Build(true)
	_, p.addedList = tags.Split(id)
	p.isSimple = meta == "" && !slices.ContainsFunc(p.exemplar, p.adds) && fault == tags.Sound && tags.MaxLastNode+len(p.addedList) <= tags.MaxLength
	return p
}

// dropsOrDemotes reports whether the policy takes a key out of the identity.
func (p *policy) dropsOrDemotes(key string) bool {
	return slices.Contains(p.drop, key) || slices.Contains(p.meta, key)
}

func (p *policy) adds(key string) bool {
	return slices.ContainsFunc(p.add, func(a addition) bool { return a.safeKey == key })
}

// source returns a hash of the values that apply is about to drop. As metric.Sample.Source,
// it tells apart the senders' series that are merged into one.
func (p *policy) source(b *tags.Builder) (hash uint32) {
	for _, key := range p.drop {
		hash = mixSource(hash, b.Get(key))
	}
	return hash
}

func mixSource(hash uint32, text string) uint32 {
	return hash*0x9e3779b1 + uint32(metric.HashMember(text))
}

func (p *policy) apply(b *tags.Builder) {
	for _, key := range p.drop {
		b.Drop(key)
	}
	for _, tag := range p.add {
		if b.Get(tag.safeKey) == "" {
			b.Add(tag.Key, tag.Value)
		}
	}
	for _, key := range p.meta {
		b.Demote(key)
	}
}

// shaping is the policy and the views, compiled for one form of tags.
type shaping struct {
	policy    policy
	views     []*view
	viewIndex *pattern.Index
}

func newShaping(o Options) (*shaping, error) {
	views, err := compileViews(&o)
	return &shaping{newPolicy(o), views, indexViews(views)}, err
}
