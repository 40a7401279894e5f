package parser

import (
	"golang.org/x/sys/cpu"

	"weir/tags"
)

// plainReach is how far past a name plainPrefixAVX2 may read.
const plainReach = 32 + len("is_")

// matchIn is match for text[start:end], which a colon follows. BenchmarkPlainNames
// compares the two.
func (t *plainNames) matchIn(text string, start, end int) bool {
	if !cpu.X86.HasAVX2 || end+plainReach > len(text) {
		return t.match(text[start:end])
	}
	n := end - start
	return plainPrefixAVX2(text[start:]) == n && 0 < n && n <= tags.MaxLastNode && text[start] != '.' && text[end-1] != '.'
}

// plainPrefixAVX2 returns the offset of the first byte that no plain name has,
// or that starts ".." or "_is_". There must be one.
//
//go:noescape
func plainPrefixAVX2(text string) int
