package main

import (
	"context"
	"fmt"
	"strings"

	"weir/internal/config"
)

const overviewHelp = `Weir aggregates StatsD and Metrics 2.0 lines and flushes them to Graphite, Prometheus, OTLP or JSON.

Usage: weir [flags]              Run the agent
       weir COMMAND [arguments]

Commands:
%s
Flags:
%s
With no sink, Graphite lines go to standard output.

Examples:
  weir -interval 1s
  weir -udp :8125 -graphite carbon.example.com:2003
  weir -config agent.toml -json metrics.jsonl
  weir explain 'api.latency:12|ms|#route:/cart'
`

const helpHelp = `Usage: weir help [COMMAND]

Lists the commands and the agent's flags, or describes one command.

Examples:
  weir help
  weir help explain
`

func overview() string {
	var list strings.Builder
	for _, c := range commands() {
		fmt.Fprintf(&list, "  %-20s %s.\n", c.name, c.summary)
	}
	return fmt.Sprintf(overviewHelp, &list, config.FlagHelp)
}

func runHelp(_ context.Context, args []string, std streams) int {
	if len(args) == 0 {
		fmt.Fprint(std.out, overview())
		return 0
	}
	c, ok := find(args[0], std.err)
	if !ok {
		return 2
	}
	fmt.Fprint(std.out, c.help)
	return 0
}
