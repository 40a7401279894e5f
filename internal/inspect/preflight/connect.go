package preflight

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"weir/internal/config"
	"weir/internal/sinks"
	"weir/internal/sinks/cure"
	"weir/internal/sinks/kind"
)

// maxProbes is how many run at once, to stay below the usual limit on open files.
const maxProbes = 256

// An Attempt is the outcome of trying one sink, or one node of a cluster.
type Attempt struct {
	Title  string // without secrets
	Result string // if it worked
	Err    error
}

func (a Attempt) String() string {
	if a.Err == nil {
		return a.Title + ": ok: " + a.Result
	}
	if known, ok := errors.AsType[cure.Error](a.Err); ok {
		return fmt.Sprintf("%s: %s fails: %v", a.Title, known.Part, a.Err)
	}
	return fmt.Sprintf("%s: fails: %v", a.Title, a.Err)
}

// Connect tries all sinks at once, each for up to its timeout, and sends no metric.
func Connect(ctx context.Context, cfg config.Config) (attempts []Attempt) {
	hostname, _ := cfg.Host() // Run reports its error
	var probes []kind.Probe
	var timeouts []time.Duration
	for i, c := range cfg.Sinks {
		for _, p := range probesOf(kind.Setup{Sink: c, Agent: cfg, Hostname: hostname, Log: slog.New(slog.DiscardHandler)}) {
			title := sinks.Title(c)
			if p.Node != "" {
				title = c.Type + " to " + p.Node
			}
			attempts = append(attempts, Attempt{Title: fmt.Sprintf("sink %d, %s", i+1, title)})
			probes = append(probes, p)
			timeouts = append(timeouts, time.Duration(c.Timeout))
		}
	}
	var running sync.WaitGroup
	slots := make(chan struct{}, maxProbes)
	for i, p := range probes {
		slots <- struct{}{}
		running.Go(func() {
			ctx, cancel := context.WithTimeout(ctx, timeouts[i])
			defer cancel()
			attempts[i].Result, attempts[i].Err = p.Run(ctx)
			<-slots
		})
	}
	running.Wait()
	return attempts
}

func probesOf(s kind.Setup) []kind.Probe {
	k := kind.Of(s.Sink)
	switch {
	case s.Address == config.Stdout:
		return []kind.Probe{{Run: func(context.Context) (string, error) { return "there is nothing to try", nil }}}
	case k.Traits().WritesFiles && !s.IsURL():
		return []kind.Probe{{Run: func(context.Context) (string, error) { return probeFile(s) }}}
	}
	return k.(kind.Prober).Probes(s)
}

func probeFile(s kind.Setup) (string, error) {
	err := tryFile(s.Address, s.Agent.State)
	if err != nil {
		return "", cure.Cure{Part: cure.File}.Add(err)
	}
	return "the file can be written", nil
}
