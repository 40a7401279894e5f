package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
)

func main() {
	log.SetFlags(0)
	if err := run(os.Args[1:]); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(args []string) error {
	if len(args) == 3 && args[0] == floorArg {
		return runFloor(args[1], args[2])
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()

	self, err := os.Executable()
	if err != nil {
		return err
	}
	p, err := parseFlags(args, self, flag.ExitOnError, os.Stderr)
	if err != nil {
		return err
	}
	if p.from != nil {
		r, err := readReports(p.from, p.scenarioNames)
		if err != nil {
			return err
		}
		return p.publish(r)
	}
	host, err := inspectMachine()
	if err != nil {
		return err
	}
	if weir := p.unbuiltWeir(); weir != nil {
		dir, err := os.MkdirTemp("", "weir-build-")
		if err != nil {
			return err
		}
		defer func() { _ = os.RemoveAll(dir) }()
		weir.argv[0] = filepath.Join(dir, "weir")
		if err := buildWeir(ctx, weir.argv[0]); err != nil {
			return err
		}
	}
	if err := pinSelf(host.SenderCPU); err != nil {
		return err
	}
	on := placement{cpu: host.DaemonCPU, firstPort: p.firstPort}
	if p.checks.isAsked() {
		fmt.Printf("%s, Linux %s, %s. The daemon has one core.\n", host.CPU, host.Kernel, host.Go)
		return runChecks(ctx, p.checks, p.daemons[0].argv[0], on, os.Stdout)
	}

	// An interrupted run still reports the trials that it finished.
	heats, err := race(ctx, p, on)
	return errors.Join(err, p.publish(report{Machine: host, Scenarios: heats}))
}

// publish writes the table and the files that were asked for. It also fails if a daemon did.
func (p plan) publish(r report) error {
	var barsErr, seriesErr error
	if p.chart != "" {
		barsErr = os.WriteFile(p.chart, []byte(r.chart()), 0o644)
	}
	if p.seriesChart != "" {
		seriesErr = os.WriteFile(p.seriesChart, []byte(r.seriesChart()), 0o644)
	}
	return errors.Join(barsErr, seriesErr, r.write(os.Stdout, p.json), r.failure())
}

func buildWeir(ctx context.Context, binary string) error {
	build := exec.CommandContext(ctx, "go", "build", "-o", binary, "weir/cmd/agent")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("build Weir: %w\n%s", err, output)
	}
	return nil
}

// race takes every daemon through every scenario once a round.
func race(ctx context.Context, p plan, on placement) (heats []heat, err error) {
	var loads []*load
	for round := range p.runs {
		for n, s := range p.scenarios {
			if round == 0 {
				l, err := newLoad(s.load)
				if err != nil {
					return heats, fmt.Errorf("make the load of %s: %w", s.name, err)
				}
				loads, heats = append(loads, l), append(heats, newHeat(s, l, p.daemons))
			}
			for i, d := range p.daemons {
				e := &heats[n].Entries[i]
				if e.Excuse != "" {
					continue
				}
				t, err := measure(ctx, d.tunedFor(s), s, loads[n], on)
				if ctx.Err() != nil {
					return heats, context.Cause(ctx)
				}
				e.record(fmt.Sprintf("%s %d/%d %s", s.name, round+1, p.runs, d.name), t, err)
			}
		}
	}
	return heats, nil
}

func (e *entry) record(label string, t trial, err error) {
	if err != nil {
		e.Failures = append(e.Failures, err.Error())
		log.Printf("%s: %v", label, err)
	} else {
		e.Trials = append(e.Trials, t)
		log.Printf("%s: %v", label, t)
	}
}
