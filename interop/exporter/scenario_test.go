package exporter

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A scenario is one run: its settings and its traffic.
type scenario struct {
	mapping string          // empty for no file
	isOff   map[string]bool // by dialect
	isTCP   bool
	// flushesOften runs the agent on its printed settings with an interval of 1s, so that the page has flushed totals too.
	flushesOften bool
	lines        []string
}

// A generator draws from few words, so that rules overlap and names collide.
type generator struct {
	*rand.Rand
	globs []string
	names []string // those used so far
}

func newScenario(seed uint64) scenario {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	s := scenario{isOff: map[string]bool{}, isTCP: g.chance(30), flushesOften: g.chance(40)}
	for _, dialect := range []string{"dogstatsd", "influxdb", "librato", "signalfx"} {
		s.isOff[dialect] = g.chance(10)
	}
	if g.chance(92) {
		s.mapping = g.file()
	}
	for len(s.lines) < 600 {
		line := g.line()
		s.lines = append(s.lines, line)
		// The agent reads a spelling that it has seen before by another way.
		for g.chance(30) {
			s.lines = append(s.lines, g.oneOf(line, g.oneOf(s.lines...)))
		}
	}
	// One summary has more samples than the agent keeps exactly.
	for range 30 {
		s.lines = append(s.lines, "busy:"+g.list(50, ":", func() string { return fmt.Sprintf("%.3f", g.ExpFloat64()*80) })+"|ms")
	}
	return s
}

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func (g *generator) oneOf(choices ...string) string { return choices[g.IntN(len(choices))] }

// sometimes returns one of the choices that often, and otherwise nothing.
func (g *generator) sometimes(percent int, choices ...string) string {
	if g.chance(percent) {
		return g.oneOf(choices...)
	}
	return ""
}

func (g *generator) list(n int, separator string, item func() string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item()
	}
	return strings.Join(items, separator)
}

func (g *generator) word() string { return g.oneOf("a", "a", "b", "b", "c", "x-y", "count") }
