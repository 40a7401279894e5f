// Package spelling converts units between Metrics 2.0's spelling and UCUM's.
package spelling

import (
	"fmt"
	"strings"

	"weir/tags/unit"
)

// maxUnits bounds a cache, since senders choose the units.
const maxUnits = 1024

// Cache saves parsing a unit for every point. One goroutine uses it.
type Cache struct {
	spell func(string) string
	known map[string]string
}

// ToUCUM spells Metrics 2.0 units in UCUM, and an unknown one as an annotation.
func ToUCUM() Cache { return Cache{toUCUM, map[string]string{}} }

// ToMetrics20 spells UCUM units in Metrics 2.0, where that has them.
func ToMetrics20() Cache { return Cache{toMetrics20, map[string]string{}} }

// Of returns the other spelling of a unit.
func (c Cache) Of(text string) string {
	spelt, ok := c.known[text]
	if !ok {
		if len(c.known) == maxUnits {
			clear(c.known)
		}
		text = strings.Clone(text) // or it would keep its block alive
		spelt = c.spell(text)
		c.known[text] = spelt
	}
	return spelt
}

func toUCUM(tag string) string {
	if u, err := unit.Parse(tag); err == nil {
		return u.UCUM()
	}
	// An annotation holds printable ASCII. Escapes keep two units apart.
	note := []byte{'{'}
	for _, b := range []byte(tag) {
		if b <= ' ' || b > '~' || b == '{' || b == '}' || b == '%' {
			note = fmt.Appendf(note, "%%%02X", b)
		} else {
			note = append(note, b)
		}
	}
	return string(note) + "}"
}

func toMetrics20(ucum string) string {
	if u, err := unit.ParseUCUM(ucum); err == nil {
		if tag, ok := u.Metrics20(); ok {
			return tag
		}
	}
	return strings.ToValidUTF8(ucum, "\uFFFD")
}
