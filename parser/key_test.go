package parser

import (
	"strings"
	"testing"
)

func TestEveryByteOfASpellingCountsAndNoOther(t *testing.T) {
	h := newHasher()
	for head := int32(1); head < 40; head++ {
		for suffix := int32(1); suffix < 40; suffix++ {
			c := &cuts{3, 3 + head, 5 + head, 5 + head + suffix}
			text := strings.Repeat("abcdefg", 20)[:c.end+3]
			key, hash := string(appendKey(nil, text, c)), h.hash(text, c)
			for i := range int32(len(text)) {
				changed := text[:i] + "!" + text[i+1:]
				same := i < c.start || c.values <= i && i < c.suffix || c.end <= i
				if isKeyOf(key, changed, c) != same || (h.hash(changed, c) == hash) != same {
					t.Fatalf("byte %d of %+v is mistaken", i, *c)
				}
			}
		}
	}
}
