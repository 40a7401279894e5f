package main

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"regexp"
	"runtime"
	"time"
)

// measure runs one trial, with a fresh daemon and a fresh sink.
func measure(ctx context.Context, d daemon, s scenario, l *load, on placement) (trial, error) {
	runtime.GC() // now, rather than on the sender's time
	paths, err := regexp.Compile(d.paths)
	if err != nil {
		return trial{}, err
	}
	carbon, err := newSink(on.address(carbonOffset))
	if err != nil {
		return trial{}, err
	}
	defer carbon.close()
	at, err := newSite(on, carbon.listener.Addr().(*net.TCPAddr).Port)
	if err != nil {
		return trial{}, err
	}
	defer at.close()
	argv, err := d.prepare(s, at.site)
	if err != nil {
		return trial{}, err
	}
	start, stop := d.schedule(s, time.Now())
	select {
	case <-time.After(time.Until(start)):
	case <-ctx.Done():
	}
	p, err := startProcess(ctx, argv, on.cpu)
	if err != nil {
		return trial{}, err
	}
	run := trialRun{process: p, daemon: d, scenario: s, at: at.site, carbon: carbon}
	sent, used, err := run.drive(l, start, stop)
	if err != nil {
		// A daemon's death explains more than the refused send that comes first.
		err = cmp.Or(p.sleep(200*time.Millisecond), err)
	}
	p.stop()
	if err != nil {
		return trial{}, p.blame(err)
	}
	arrived, err := carbon.total(paths, d.cumulative)
	if err != nil {
		return trial{}, p.blame(err)
	}
	t, err := score(d, s, sent, arrived+scrapedTotal(run.page.Bytes(), paths), used)
	return t, p.blame(err)
}

// blame adds a stopped daemon's last words to err.
func (p *process) blame(err error) error {
	if words := p.output.String(); err != nil && words != "" {
		return fmt.Errorf("%w; its output ends:\n%s", err, words)
	}
	return err
}
