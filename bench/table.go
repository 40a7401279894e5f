package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

func (r report) markdown() string {
	m := r.Machine
	var text strings.Builder
	fmt.Fprintf(&text, "%s, Linux %s, %s, net.core.rmem_max %s.\nThe daemon has one core and the sender another. Figures are medians.\n",
		m.CPU, m.Kernel, m.Go, m.RmemMax)
	for _, h := range r.Scenarios {
		fmt.Fprintf(&text, "\n**%s**: %s.\n\n%s%s", h.Name, h.caption(), h.table(), h.notes())
	}
	return text.String()
}

func (h heat) idle() bool { return h.Series == 0 }

func (h heat) caption() string {
	if h.idle() {
		return fmt.Sprintf("no traffic for %g s, a flush every %g s", h.Length+h.Settle, h.Interval)
	}
	pace, lines := "flat out", "1 line"
	if h.Rate > 0 {
		pace = commas(float64(h.Rate)) + " datagrams/s"
	}
	if h.LinesPerDatagram != 1 {
		lines = fmt.Sprintf("%.1f lines", h.LinesPerDatagram)
	}
	output := "flush"
	if slices.Contains(names(exporterScenarios(), scenarioName), h.Name) {
		output = "scrape"
	}
	return fmt.Sprintf("%s series, %s a datagram, %s for %g s, up to %g s to settle, a %s every %g s",
		commas(float64(h.Series)), lines, pace, h.Length, h.Settle, output, h.Interval)
}

func (h heat) table() string {
	columns := []string{"Daemon", "Runs", "Delivered", "Lines/s", "CPU ns a line", "× floor", "Peak MiB"}
	if h.idle() {
		columns = []string{"Daemon", "Runs", "Share of a core", "Peak MiB"}
	}
	var text strings.Builder
	text.WriteString(row(columns) + "|---|" + strings.Repeat("--:|", len(columns)-1) + "\n")
	for _, e := range h.Entries {
		cells := []string{e.Name, strconv.Itoa(len(e.Trials))}
		if len(e.Trials) > 0 {
			cells = append(cells, h.figures(median(e.Trials))...)
		}
		for len(cells) < len(columns) {
			cells = append(cells, "-")
		}
		text.WriteString(row(cells))
	}
	return text.String()
}

func (h heat) figures(t trial) []string {
	peak := fmt.Sprintf("%.1f", t.PeakMiB)
	if h.idle() {
		return []string{fmt.Sprintf("%.3f%%", 100*t.CoreShare), peak}
	}
	ratio := "-"
	if floor := h.entry(floorName); floor != nil && len(floor.Trials) > 0 {
		ratio = fmt.Sprintf("%.2f", t.CPUPerLine/median(floor.Trials).CPUPerLine)
	}
	return []string{percentDown(t.Delivered), commas(t.LinesPerSec), fmt.Sprintf("%.1f", t.CPUPerLine), ratio, peak}
}

// notes accounts for every run that the table lacks.
func (h heat) notes() string {
	var text strings.Builder
	for _, e := range h.Entries {
		if e.Excuse != "" {
			fmt.Fprintf(&text, "- %s: %s.\n", e.Name, e.Excuse)
		}
		if n := len(e.Failures); n > 0 {
			last := strings.ReplaceAll(e.Failures[n-1], "\n", "\n  ")
			fmt.Fprintf(&text, "- %s: %d of %d runs failed. The last:\n  ```\n  %s\n  ```\n", e.Name, n, n+len(e.Trials), last)
		}
	}
	if text.Len() == 0 {
		return ""
	}
	return "\n" + text.String()
}

func row(cells []string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

// percentDown rounds down, so that 100.00% means that nothing was lost.
func percentDown(share float64) string {
	return fmt.Sprintf("%.2f%%", math.Floor(share*1e4+1e-9)/100)
}

func commas(n float64) string {
	digits := fmt.Sprintf("%.0f", n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
