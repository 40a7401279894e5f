package parser

import (
	"strings"
	"testing"

	"weir/tags"
)

func TestANameIsPlainInPlaceAsItIsAlone(t *testing.T) {
	plain := newPlainNames()
	check := func(name string) {
		t.Helper()
		for _, rest := range []string{":1|c", ":1|c\n" + strings.Repeat("a", 64)} {
			if got, want := plain.matchIn("_is."+name+rest, 4, 4+len(name)), plain.match(name); got != want {
				t.Fatalf("%q before %q: got %v, want %v", name, rest, got, want)
			}
		}
	}
	pieces := []string{"", "..", "_is_", "__is_", "_is", "is_", "_i_", "_IS_", "_is_is_", "_.is_"}
	for b := range 256 {
		pieces = append(pieces, string([]byte{byte(b)}))
	}
	for _, piece := range pieces {
		for before := range 70 {
			for _, after := range []int{0, 1, 3, 40} {
				check(strings.Repeat("a", before) + piece + strings.Repeat("Z", after))
			}
		}
	}
	check(strings.Repeat("a", tags.MaxLastNode))
	check(strings.Repeat("a", tags.MaxLastNode+1))
}

func BenchmarkPlainNames(b *testing.B) {
	const name = "shop.svc07.route00123.latency"
	plain, text := newPlainNames(), strings.Repeat(name+":1|ms\n", 3)
	b.Run("wide", func(b *testing.B) {
		for b.Loop() {
			plain.matchIn(text, 0, len(name))
		}
	})
	b.Run("portable", func(b *testing.B) {
		for b.Loop() {
			plain.match(name)
		}
	})
}
