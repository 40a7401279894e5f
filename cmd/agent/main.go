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
	"runtime/debug"
	"syscall"
	"time"

	"weir/internal/agent"
	"weir/internal/config"
	"weir/internal/logging"
)

func main() {
	// Most of the heap has no pointers, so collecting twice as often costs
	// little and saves a quarter of the peak.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50)
	}
	// A closed standard output is one failing sink, and no reason to die.
	signal.Ignore(syscall.SIGPIPE)

	// Before any socket is bound, so that a stop is orderly from the first datagram on.
	ctx, restore := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, restore)
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run returns the exit status.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	cfg, err := config.FromArgs(args, stdout)
	if errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		fmt.Fprintln(stderr, err)
		return 2
	}
	log := logging.NewWriter(stderr)
	defer log.Close(time.Second / 2)
	a, err := agent.New(cfg, stdout, logging.New(log, cfg.Log.Level))
	if err == nil {
		err = a.Run(ctx)
	}
	if err != nil {
		fmt.Fprintln(log, "weir:", err)
		return 1
	}
	return 0
}
