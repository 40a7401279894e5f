package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"regexp"
	"runtime"
	"time"
)

// measure runs one trial, with a fresh daemon and a fresh sink.
func measure(ctx context.Context, d daemon, s scenario, l *load, cpu int) (trial, error) {
	runtime.GC() // now, rather than on the sender's time
	paths, err := regexp.Compile(d.paths)
	if err != nil {
		return trial{}, err
	}
	carbon, err := newSink()
	if err != nil {
		return trial{}, err
	}
	defer carbon.close()
	at, err := newSite(carbon.listener.Addr().(*net.TCPAddr).Port)
	if err != nil {
		return trial{}, err
	}
	defer func() { _ = os.RemoveAll(at.dir) }()
	argv, err := d.prepare(s, at)
	if err != nil {
		return trial{}, err
	}
	p, err := startProcess(ctx, argv, cpu)
	if err != nil {
		return trial{}, err
	}
	sent, used, err := drive(p, s, l, at.udp)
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
	t, err := score(d, s, sent, arrived, used)
	return t, p.blame(err)
}

// drive sends the load and waits for the last flush.
func drive(p *process, s scenario, l *load, port int) (sent tally, used usage, err error) {
	if err := p.awaitPort(port); err != nil {
		return sent, used, err
	}
	before, err := p.usage()
	if err != nil {
		return sent, used, err
	}
	if s.idle() {
		err = p.sleep(s.length)
	} else {
		sent, err = l.send(p.alive, port, s.rate, s.length)
	}
	if err != nil {
		return sent, used, err
	}
	if err := p.sleep(s.settle); err != nil {
		return sent, used, err
	}
	used, err = p.usage()
	used.cpu -= before.cpu
	return sent, used, err
}

// blame adds a stopped daemon's last words to err.
func (p *process) blame(err error) error {
	if words := p.output.String(); err != nil && words != "" {
		return fmt.Errorf("%w; its output ends:\n%s", err, words)
	}
	return err
}

// newSite has the kernel pick free ports, and releases them for the daemon.
func newSite(carbonPort int) (site, error) {
	udp, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		return site{}, err
	}
	tcp, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return site{}, errors.Join(err, udp.Close())
	}
	at := site{udp: udp.LocalAddr().(*net.UDPAddr).Port, carbon: carbonPort, spare: tcp.Addr().(*net.TCPAddr).Port}
	if err := errors.Join(udp.Close(), tcp.Close()); err != nil {
		return site{}, err
	}
	at.dir, err = os.MkdirTemp("", "weir-bench-")
	return at, err
}
