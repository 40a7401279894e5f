package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"weir/internal/config"
	"weir/internal/inspect/accounts"
	"weir/internal/inspect/preflight"
	"weir/internal/memory"
	"weir/internal/sinks"
	"weir/internal/sinks/registry"
	"weir/internal/text/visible"
)

const checkHelp = `Usage: weir check [-connect] [-config] FILE [flags]

Checks the settings as a start would, and the files that they name, without
binding, creating or sending anything. The agent's flags apply; weir -h lists
them. The status is that of a start: 0 if all is well, 2 for a wrong setting,
and 1 for a file or a port that cannot be used.

  -connect  Then try each sink, without sending any metric, and say what fails:
            the name, the connection, the proxy, TLS, the login or the path.
            The status is 1 if any sink fails.

Examples:
  weir check /etc/weir/agent.toml
  weir check -config agent.toml -graphite carbon.example.com:2003
  weir check -connect /etc/weir/agent.toml
  weir check /etc/weir/agent.toml && systemctl reload weir
`

// maxLocated is how many findings get their line, since each takes a pass over the file.
const maxLocated = 20

func runCheck(ctx context.Context, args []string, std streams) int {
	args, connects := cutConnect(args)
	flags, files := splitArgs(args)
	isConfig := func(arg string) bool { name, _, _ := strings.Cut(arg, "="); return isFlag(name, "config") }
	switch {
	case len(args) == 0:
		fmt.Fprintln(std.err, "weir check: name the file to check, as in weir check /etc/weir/agent.toml")
		return 2
	case len(files) > 1 || len(files) == 1 && slices.ContainsFunc(flags, isConfig):
		fmt.Fprintln(std.err, "weir check: takes one file")
		return 2
	case len(files) == 1:
		flags = append([]string{"-config", files[0]}, flags...)
	}
	cfg, ok := readSettings(flags, std.err)
	if !ok {
		return 2
	}
	status := 0
	for i, f := range preflight.Run(cfg) {
		if i == maxLocated {
			flags = nil
		}
		origin := config.Origin(flags, f.Flag, f.Key...)
		if f.IsWarning {
			origin += ": warning"
		} else {
			status = 1
		}
		fmt.Fprintln(std.err, visible.Text(origin+": "+f.Err.Error()))
	}
	for _, w := range cfg.Mapping.Warnings() {
		fmt.Fprintln(std.err, visible.Text(fmt.Sprintf("%s:%d: warning: %s", w.Path, w.Line, w.Text)))
	}
	if status == 0 && connects {
		status = connect(ctx, cfg, std)
	}
	if status == 0 {
		fmt.Fprintln(std.out, visible.Text(summarise(cfg)))
		for _, f := range cfg.Mapping.Loaded() {
			fmt.Fprintln(std.out, visible.Text("mapping: "+f.Path+" has "+accounts.Counted(len(f.Rules), "rule")))
		}
		plan := cfg.MemoryPlan()
		fmt.Fprintln(std.out, "memory: a budget of", memory.Describe(plan.Budget, plan.Source))
	}
	return status
}

// cutConnect takes out the one flag that has no value.
func cutConnect(args []string) (rest []string, found bool) {
	end := slices.Index(args, "--")
	if end < 0 {
		end = len(args)
	}
	rest = slices.DeleteFunc(slices.Clone(args[:end]), func(arg string) bool { return isFlag(arg, "connect") })
	return append(rest, args[end:]...), len(rest) < end
}

func connect(ctx context.Context, cfg config.Config, std streams) (status int) {
	for _, attempt := range preflight.Connect(ctx, cfg) {
		to := std.out
		if attempt.Err != nil {
			to, status = std.err, 1
		}
		fmt.Fprintln(to, visible.Text(attempt.String()))
	}
	return status
}

func summarise(cfg config.Config) string {
	l := cfg.Listen
	var parts, titles []string
	for _, c := range []struct {
		n    int
		noun string
	}{
		{len(l.UDP) + len(l.TCP) + len(l.Unixgram) + len(l.Unix), "listener"},
		{len(cfg.Upgrades), "upgrade rule"}, {len(cfg.Views), "view"}, {len(cfg.Rollups), "roll-up"},
	} {
		if c.n > 0 {
			parts = append(parts, accounts.Counted(c.n, c.noun))
		}
	}
	for _, s := range cfg.Sinks {
		titles = append(titles, sinks.Title(s))
	}
	parts = append(parts, fmt.Sprintf("flushes every %v: %s", cfg.Interval, strings.Join(titles, ", ")))
	return "ok: " + strings.Join(parts, "; ")
}

// splitArgs takes the agent's flags, which all have a value, from among the operands.
func splitArgs(args []string) (flags, operands []string) {
	for len(args) > 0 {
		n := 1
		switch arg := args[0]; {
		case arg == "--":
			return flags, append(operands, args[1:]...)
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			operands = append(operands, arg)
		default:
			if !strings.Contains(arg, "=") {
				n = min(2, len(args))
			}
			flags = append(flags, args[:n]...)
		}
		args = args[n:]
	}
	return flags, operands
}

func readSettings(flags []string, stderr io.Writer) (config.Config, bool) {
	cfg, err := config.FromArgs(flags, io.Discard, registry.Kinds())
	if err != nil {
		printError(stderr, "", err)
	}
	return cfg.OnHost(memory.ThisHost()), err == nil
}
