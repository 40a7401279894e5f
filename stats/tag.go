package stats

import (
	"context"
	"hash/maphash"
	"slices"
	"strings"
	"sync"
)

// Tag is a key and its value. Both may hold any text.
type Tag struct {
	Key, Value string
}

// WithTags returns a context that has the tags of ctx and these. Of two with one
// key the last wins, and an empty value removes its key. The tags are sorted,
// hashed and spelt here, once, so that each Record need not do it.
func WithTags(ctx context.Context, tags ...Tag) context.Context {
	inherited := tagsOf(ctx).list
	list := append(make(tagList, 0, len(inherited)+len(tags)), inherited...).with(tags)
	var room [256]byte
	return context.WithValue(ctx, tagsKey{}, &tagSet{list, string(appendTags(room[:0], list))})
}

type tagsKey struct{}

// tagSet is what a context holds.
type tagSet struct {
	list tagList
	wire string // as a line has them
}

func tagsOf(ctx context.Context) tagSet {
	if set, ok := ctx.Value(tagsKey{}).(*tagSet); ok {
		return *set
	}
	return tagSet{}
}

// tagList is in the order of its keys, and has no empty key or value.
type tagList []hashedTag

type hashedTag struct {
	Tag
	hash uint64 // of the value
}

// hashSeed is one for the process, since a context may serve several recorders.
var hashSeed = sync.OnceValue(maphash.MakeSeed)

// with changes the list in place.
func (l tagList) with(changes []Tag) tagList {
	for _, t := range changes {
		i, found := slices.BinarySearchFunc(l, t.Key, func(h hashedTag, key string) int { return strings.Compare(h.Key, key) })
		if found {
			l = slices.Delete(l, i, i+1)
		}
		if t.Key != "" && t.Value != "" {
			l = slices.Insert(l, i, hashedTag{t, maphash.String(hashSeed(), t.Value)})
		}
	}
	return l
}

// get returns "" and 0 for a key that is missing.
func (l tagList) get(key string) (value string, hash uint64) {
	for i := range l {
		if l[i].Key == key {
			return l[i].Value, l[i].hash
		}
	}
	return "", 0
}
