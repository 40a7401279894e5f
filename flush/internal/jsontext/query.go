package jsontext

import (
	"net/url"
	"slices"
	"strings"

	"weir/tags"
)

// Pairs reads an exemplar's URL query as the members of an object: in valid
// UTF-8, sorted, and with the last value of each key. Unlike url.ParseQuery, it
// keeps a pair that is badly escaped.
func Pairs(query string) []tags.Tag {
	var pairs []tags.Tag
	for pair := range strings.SplitSeq(query, "&") {
		if pair != "" {
			key, value, _ := strings.Cut(pair, "=")
			pairs = append(pairs, tags.Tag{Key: unescape(key), Value: unescape(value)})
		}
	}
	slices.Reverse(pairs)
	slices.SortStableFunc(pairs, func(a, b tags.Tag) int { return strings.Compare(a.Key, b.Key) })
	return slices.CompactFunc(pairs, func(a, b tags.Tag) bool { return a.Key == b.Key })
}

func unescape(s string) string {
	if plain, err := url.QueryUnescape(s); err == nil {
		s = plain
	}
	return Valid(s)
}
