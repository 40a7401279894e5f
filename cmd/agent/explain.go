package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"weir/internal/agent"
	"weir/internal/inspect/explain"
	"weir/internal/text/visible"
)

const explainHelp = `Usage: weir explain [-config FILE] [flags] [LINE...]

Shows what an agent would do with each line: its dialect, its series, the rules
and views that match, and all that each sink would be sent if it were the only
line of an interval. For a bad line, it points at the byte that is wrong.

Without a LINE, lines come from standard input. No agent need run, and no sink
is contacted. The agent's flags apply; weir -h lists them. The status is 1 if
any line is refused or dropped, in whole or in part.

Examples:
  weir explain 'api.latency:12|ms|#route:/cart'
  weir explain -config /etc/weir/agent.toml 'servers.web1.cpu:0.5|g' 'hits:1|x'
  weir explain -json - 'jobs.done:1|c|@0.1'
  weir explain < lines.txt
`

func runExplain(ctx context.Context, args []string, std streams) int {
	flags, lines := splitArgs(args)
	cfg, ok := readSettings(flags, std.err)
	if !ok {
		return 2
	}
	explainer, err := agent.NewExplainer(cfg)
	if err != nil {
		fmt.Fprintln(std.err, "weir explain:", err)
		return 2
	}
	e := explanation{explainer: explainer, out: std.out}
	// A read of standard input cannot be interrupted, so it is left behind.
	done := make(chan error, 1)
	go func() { done <- e.all(lines, std) }()
	select {
	case <-ctx.Done():
		return 130
	case err := <-done:
		if err != nil {
			fmt.Fprintln(std.err, "weir explain:", err)
			return 2
		}
	}
	return min(e.refused, 1)
}

// An explanation prints reports and counts them.
type explanation struct {
	explainer      *explain.Explainer
	out            io.Writer
	lines, refused int
	firstRefused   int // its number on standard input
	err            error
}

func (e *explanation) all(lines []string, std streams) error {
	if len(lines) == 0 || slices.Equal(lines, []string{"-"}) {
		if isTerminal(std.in) {
			fmt.Fprintln(std.err, "Type a line such as hits:1|c, or Ctrl-C to stop.")
		}
		if err := explain.ReadLines(std.in, e.one); err != nil {
			return err
		}
	} else {
		for _, line := range lines {
			before := e.refused
			e.one(0, line)
			if e.refused > before {
				hintAtFile(line, std.err)
			}
		}
	}
	switch {
	case e.lines == 0:
		return errors.New("there is no line; try weir explain 'hits:1|c'")
	case e.lines == 1:
		return e.err // one line needs no summary
	case e.firstRefused > 0:
		e.print(fmt.Sprintf("\n%d lines, %d refused; the first is on line %d\n", e.lines, e.refused, e.firstRefused))
	default:
		e.print(fmt.Sprintf("\n%d lines, %d refused\n", e.lines, e.refused))
	}
	return e.err
}

func (e *explanation) one(number int, line string) {
	for _, report := range e.explainer.Explain(line) {
		e.lines++
		if e.lines > 1 {
			e.print("\n")
		}
		e.print(report.String())
		if report.IsRefused {
			e.refused++
			if e.refused == 1 {
				e.firstRefused = number
			}
		}
	}
}

func (e *explanation) print(text string) {
	if e.err == nil {
		_, e.err = io.WriteString(e.out, text)
	}
}

func hintAtFile(line string, stderr io.Writer) {
	hint := "put < before it to explain its lines"
	if strings.HasSuffix(line, ".toml") {
		hint = "put -config before it"
	}
	if info, err := os.Stat(line); err == nil && !info.IsDir() {
		fmt.Fprintf(stderr, "weir explain: %s is a file; %s\n", visible.Text(line), hint)
	}
}

func isTerminal(stream any) bool {
	f, ok := stream.(*os.File)
	if !ok {
		return false
	}
	info, err := f.Stat()
	null, _ := os.Stat(os.DevNull)
	return err == nil && info.Mode()&os.ModeCharDevice != 0 && !os.SameFile(info, null)
}
