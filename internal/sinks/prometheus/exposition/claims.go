package exposition

import (
	"slices"
	"strings"

	"weir/internal/memory/borrow"
)

const totalSuffix, createdSuffix = "_total", "_created"

// claims finds the families that clash in OpenMetrics, where a family owns more names than it shows:
// a counter x_total also owns x and x_created. Families come in order of name, so only
// the few whose names start as the latest does need to be kept.
type claims struct{ families []claim }

type claim struct {
	name []byte // without a counter's _total
	kind Type
}

// add returns the type under which a family can be shown, if any. A counter that lacks _total,
// or whose other names are taken, is shown as unknown, so that its series keep their name.
func (c *claims) add(name string, kind Type) (Type, bool) {
	c.forgetBefore(name)
	if kind == Counter {
		stem, hasTotal := strings.CutSuffix(name, totalSuffix)
		if hasTotal && stem != "" && c.take(stem, Counter) {
			return Counter, true
		}
		kind = Untyped
	}
	return kind, c.take(name, kind)
}

// forgetBefore drops the families that cannot clash with this name or any after it.
func (c *claims) forgetBefore(name string) {
	kept := 0
	for i, f := range c.families {
		if strings.HasPrefix(name, strings.TrimSuffix(borrow.String(f.name), createdSuffix)) {
			c.families[kept], c.families[i] = f, c.families[kept] // so that both buffers are used again
			kept++
		}
	}
	c.families = c.families[:kept]
}

func (c *claims) take(name string, kind Type) bool {
	for _, f := range c.families {
		other := borrow.String(f.name)
		if owns(other, f.kind, name) || owns(name, kind, other) {
			return false
		}
	}
	c.families = slices.Grow(c.families, 1)[:len(c.families)+1]
	last := &c.families[len(c.families)-1]
	last.name, last.kind = append(last.name[:0], name...), kind
	return true
}

func owns(family string, kind Type, name string) bool {
	suffix, ok := strings.CutPrefix(name, family)
	if !ok {
		return false
	}
	switch suffix {
	case totalSuffix:
		return kind == Counter
	case createdSuffix:
		return kind == Counter || kind == Summary || kind == Histogram
	case "_sum", "_count":
		return kind == Summary || kind == Histogram
	case "_bucket":
		return kind == Histogram || kind == GaugeHistogram
	case "_gsum", "_gcount":
		return kind == GaugeHistogram
	}
	return suffix == ""
}
