// Package suggest finds what a misspelt word was meant to be.
package suggest

import "strings"

// Nearest returns the likeliest choice, if any is a typo away from word or
// contains it or is contained in it.
func Nearest(word string, choices []string) (best string, ok bool) {
	const longest = 64 // keeps the quadratic distance cheap
	word = strings.ToLower(word[:min(len(word), longest)])
	least := 0
	for _, choice := range choices {
		d := distance(word, choice)
		similar := d <= max(1, len(choice)/3) ||
			len(word) >= 3 && (strings.Contains(choice, word) || strings.Contains(word, choice))
		if similar && (!ok || d < least) {
			best, least, ok = choice, d, true
		}
	}
	return best, ok
}

// distance counts the insertions, deletions, replacements and swaps from a to b.
func distance(a, b string) int {
	d := make([][]int, len(a)+1)
	for i := range d {
		d[i] = make([]int, len(b)+1)
		for j := range d[i] {
			switch {
			case i == 0 || j == 0:
				d[i][j] = i + j
			case a[i-1] == b[j-1]:
				d[i][j] = d[i-1][j-1]
			default:
				d[i][j] = 1 + min(d[i-1][j], d[i][j-1], d[i-1][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					d[i][j] = min(d[i][j], 1+d[i-2][j-2])
				}
			}
		}
	}
	return d[len(a)][len(b)]
}

// OneOf lists choices as "a, b or c".
func OneOf(words []string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:len(words)-1], ", ") + " or " + words[len(words)-1]
}
