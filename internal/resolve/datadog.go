package resolve

import (
	"slices"
	"strings"

	"weir/internal/memory/borrow"
	"weir/tags"
)

const containerKey = "container_id"

// containerTag returns the tag for DogStatsD's field c:. That is an ID, or a list of ci-ID (once cid-ID)
// and in-INODE. A client that cannot learn its ID sends only its cgroup's inode, which keeps its prefix.
func containerTag(field string) tags.Tag {
	for item := range strings.SplitSeq(field, ",") {
		prefix, id, _ := strings.Cut(item, "-")
		if prefix == "ci" || prefix == "cid" {
			return tags.Tag{Key: containerKey, Value: id}
		}
	}
	return tags.Tag{Key: containerKey, Value: field}
}

// joinRepeated makes one tag of those that share a key, such as team=a,b of team:b and team:a.
// Datadog's tags are a set, so the values are sorted and each comes once. No DogStatsD tag can
// hold a comma, so two sets never give the same text. The result takes the list's place.
func (r *Resolver) joinRepeated(list []tags.Tag) []tags.Tag {
	list = slices.DeleteFunc(list, func(t tags.Tag) bool { return t.Value == "" && !r.takesOneValue(t.Key) })
	slices.SortStableFunc(list, func(a, b tags.Tag) int {
		if a.Key != b.Key || r.takesOneValue(a.Key) {
			return strings.Compare(a.Key, b.Key)
		}
		return strings.Compare(a.Value, b.Value)
	})
	list = slices.Compact(list)
	joined := list[:0]
	for len(list) > 0 {
		tag, n := list[0], 1
		for n < len(list) && list[n].Key == tag.Key && !r.takesOneValue(tag.Key) {
			n++
		}
		if n > 1 {
			tag.Value = r.joinValues(list[:n])
		}
		joined, list = append(joined, tag), list[n:]
	}
	return joined
}

func (r *Resolver) joinValues(list []tags.Tag) string {
	start := len(r.text)
	for _, tag := range list {
		r.text = append(append(r.text, ','), tag.Value...)
	}
	return borrow.String(r.text[start+1:])
}

// takesOneValue reports whether a list would mean nothing for a key, so that its last value wins.
func (r *Resolver) takesOneValue(key string) bool {
	return key == tags.Host || key == tags.Unit || key == tags.MType || slices.Contains(r.options.ExemplarKeys, key)
}
