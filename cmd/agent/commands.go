package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"weir/internal/text/suggest"
	"weir/internal/text/visible"
)

// A command is a subcommand of weir.
type command struct {
	name    string
	summary string // one line for the overview, without a full stop
	help    string // usage and examples, ending in a newline
	// run gets the arguments after the name, but never -h. It returns the exit
	// status, which is 2 for a wrong command line. A signal ends ctx.
	run func(ctx context.Context, args []string, std streams) int
}

type streams struct {
	in       io.Reader
	out, err io.Writer
}

func commands() []command {
	return []command{
		{"check", "Check the settings without starting", checkHelp, runCheck},
		{"explain", "Show what becomes of a line, or where it is wrong", explainHelp, runExplain},
		{"status", "Print a running agent's health", statusHelp, runStatus},
		{"tail", "Follow the lines that a running agent receives", tailHelp, runTail},
		{"exporter", "Run in place of Prometheus's statsd_exporter, with its flags", exporterHelp, runExporter},
		{"import-statsd", "Translate an Etsy StatsD config file into settings", importHelp, runImport},
		{"version", "Print the version", versionHelp, runVersion},
		{"help", "Show a command's flags and examples", helpHelp, runHelp},
	}
}

// isCommand reports whether args are for dispatch, not for the agent.
func isCommand(args []string) bool {
	return len(args) > 0 && (!strings.HasPrefix(args[0], "-") || isFlag(args[0], "version"))
}

// dispatch runs the command that args[0] names.
func dispatch(ctx context.Context, args []string, std streams) int {
	c, ok := find(strings.TrimLeft(args[0], "-"), std.err)
	if !ok {
		return 2
	}
	for _, arg := range args[1:] {
		if arg == "--" {
			break
		}
		if isFlag(arg, "h") || isFlag(arg, "help") {
			fmt.Fprint(std.out, c.help)
			return 0
		}
	}
	return c.run(ctx, args[1:], std)
}

// find returns the command of that name, or says what was probably meant.
func find(name string, stderr io.Writer) (command, bool) {
	all := commands()
	var names []string
	for _, c := range all {
		names = append(names, c.name)
	}
	if i := slices.Index(names, name); i >= 0 {
		return all[i], true
	}
	hint := "the commands are " + strings.Join(names, ", ")
	if strings.HasSuffix(name, ".toml") {
		hint = "put -config before it"
	} else if near, ok := suggest.Nearest(name, names); ok {
		hint = "did you mean " + near + "?"
	}
	// What follows a colon or an equals sign may be a password.
	if i := strings.IndexAny(name, ":="); i >= 0 {
		name = name[:i+1] + "..."
	}
	fmt.Fprintf(stderr, "weir: unknown command \"%.80s\"; %s\n", visible.Text(name), hint)
	return command{}, false
}

func isFlag(arg, name string) bool { return arg == "-"+name || arg == "--"+name }

// misplacedCommand returns a command's name that stands after the agent's flags, or "".
func misplacedCommand(args []string) string {
	_, operands := splitArgs(args)
	if len(operands) > 0 && slices.ContainsFunc(commands(), func(c command) bool { return c.name == operands[0] }) {
		return operands[0]
	}
	return ""
}

// fail prints a command's error and returns status.
func fail(std streams, command string, err error, status int) int {
	printError(std.err, "weir "+command+": ", err)
	return status
}

// printError is for errors that may hold text from outside.
func printError(to io.Writer, prefix string, err error) {
	for line := range strings.SplitSeq(err.Error(), "\n") {
		fmt.Fprintln(to, prefix+visible.Text(line))
	}
}
