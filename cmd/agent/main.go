// Command agent is Weir, a StatsD- and Graphite-compatible host agent. It is
// installed as weir.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"weir/internal/config"
)

func main() {
	// Before any socket is bound, so that a stop is orderly from the first datagram on.
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, restore)
	args, std := os.Args[1:], streams{os.Stdin, os.Stdout, os.Stderr}
	switch {
	case isExporter(os.Args[0]):
		os.Exit(runExporter(ctx, args, std))
	case isCommand(args):
		os.Exit(dispatch(ctx, args, std))
	}
	os.Exit(run(ctx, args, prepareProcess(), os.Stdout, os.Stderr))
}

// run runs the agent and returns the exit status.
func run(ctx context.Context, args []string, hangups <-chan os.Signal, stdout, stderr io.Writer) int {
	read := func() (config.Config, config.Outline, error) {
		cfg, outline, err := readConfig(args)
		if err == nil && isDefaultToTerminal(cfg, outline, stdout) {
			cfg.Sinks[0].OwnMetrics = false
		}
		return cfg, outline, err
	}
	cfg, outline, err := read()
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(stdout, overview())
		return 0
	} else if name := misplacedCommand(args); name != "" {
		fmt.Fprintf(stderr, "weir: put the command before its flags, as in weir %s -h\n", name)
		return 2
	} else if err != nil {
		printError(stderr, "", err)
		return 2
	}
	log := startLog(stderr, cfg.Log)
	defer log.close()
	if isDefaultToTerminal(cfg, outline, stdout) {
		log.Info("the output is a terminal, so Weir's own metrics are left out; to see them, add the flag -graphite -")
	}
	err = serve(ctx, cfg, &reloader{read: read, running: outline, log: log}, hangups, stdout)
	if err != nil {
		printError(log.out, "weir: ", err)
		return 1
	}
	return 0
}

// isDefaultToTerminal reports whether flushes go to a terminal because no setting or flag names a sink.
// The agent's own figures would bury the few lines that its reader is waiting for.
func isDefaultToTerminal(cfg config.Config, outline config.Outline, stdout io.Writer) bool {
	return !outline.HasSinks() && cfg.Sinks[0].IsDefault() && isTerminal(stdout)
}
