package main

import (
	"cmp"
	"fmt"
	"html"
	"slices"
	"strings"
)

// The chart's measures, in pixels.
const chartWidth, barLeft, longestBar, rowHeight = 720, 90, 540, 22

// chart draws the CPU time of a line as SVG. Each scenario has its own scale, from zero.
func (r report) chart() string {
	var body strings.Builder
	y := 26
	text := func(x int, attributes, words string) {
		fmt.Fprintf(&body, "<text x=\"%d\" y=\"%d\"%s>%s</text>\n", x, y, attributes, html.EscapeString(words))
	}
	text(12, ` font-size="15" font-weight="bold"`, "CPU time a line, with the daemon on one core. Shorter is better.")
	for _, h := range r.Scenarios {
		cost := func(e entry) float64 { return median(e.Trials).CPUPerLine }
		ran := slices.DeleteFunc(slices.Clone(h.Entries), func(e entry) bool { return len(e.Trials) == 0 })
		if h.idle() || len(ran) < 2 {
			continue
		}
		slices.SortFunc(ran, func(a, b entry) int { return cmp.Compare(cost(a), cost(b)) })
		y += rowHeight * 3 / 2
		load, _, _ := strings.Cut(h.caption(), " for ")
		text(12, ` font-weight="bold"`, h.Name+": "+load)
		for _, e := range ran {
			y += rowHeight
			length, colour := max(1, int(longestBar*cost(e)/cost(ran[len(ran)-1]))), "#a9b4bc"
			if e.Name == weirName {
				colour = "#14708f"
			}
			text(barLeft-8, ` text-anchor="end"`, e.Name)
			fmt.Fprintf(&body, "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"16\" fill=\"%s\"/>\n", barLeft, y-13, length, colour)
			text(barLeft+length+6, "", commas(cost(e))+" ns")
		}
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13" fill="#1b252c">
<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
`, chartWidth, y+rowHeight, body.String())
}
