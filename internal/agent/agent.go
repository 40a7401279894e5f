// Package agent wires the pipeline:
//
//	socket ─ listener ─ parser ─ ring ─ shard ─ snapshot ─ queue ─ encode ─ sink
//
// An Agent owns what touches the outside: sockets, the HTTP server and the
// clock. Everything between is a pipeline, which tests drive on virtual time.
//
// assemble.go builds the pipeline, reader.go takes lines into it, requests.go takes JSON,
// and flush.go ends an interval. save.go and restore.go carry the series through a restart.
package agent

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"sync"
	"time"

	"weir/internal/config"
	"weir/internal/httpapi"
	"weir/internal/inspect/accounts"
	"weir/internal/sinks/kind"
	"weir/listener"
)

// Agent is a pipeline with its bound sockets.
type Agent struct {
	started  config.Config // before any reload
	log      *slog.Logger
	sockets  []listener.Source
	http     *httpapi.Server // nil if off
	pipeline *pipeline
	extras   kind.Extras

	adminPort []net.Listener // Etsy StatsD's
}

// New binds the sockets and opens the sinks. The kernel queues datagrams from
// then on; Run reads them.
func New(cfg config.Config, stdout io.Writer, log *slog.Logger) (_ *Agent, err error) {
	a := &Agent{started: cfg, log: log}
	defer func() {
		if err != nil {
			a.closeSockets()
		}
	}()
	if a.sockets, err = listen(cfg.Listening(), log); err != nil {
		return nil, err
	}
	a.http, err = listenHTTP(cfg, config.Default().HTTP, log)
	if err != nil {
		return nil, err
	}
	if err = a.listenAdminPort(cfg.Admin.Address); err != nil {
		return nil, err
	}
	sources := make([]source, len(a.sockets))
	for i, socket := range a.sockets {
		sources[i] = socket
	}
	if a.pipeline, err = newPipeline(cfg, sources, stdout, log); err != nil {
		return nil, err
	}
	LogMappings(cfg.Mapping, log)
	return a, nil
}

func (a *Agent) closeSockets() {
	for _, l := range a.adminPort {
		l.Close()
	}
	for _, socket := range a.sockets {
		socket.Close()
	}
	if a.http != nil {
		a.http.Close()
	}
}

// Stats returns the accounts. It may be called from any goroutine.
func (a *Agent) Stats() accounts.Stats { return a.pipeline.fullStats() }

// ShutdownTimeout returns how long a stop may wait for the sinks.
func (a *Agent) ShutdownTimeout() time.Duration {
	return time.Duration(a.pipeline.config.Load().ShutdownTimeout)
}

// Run works until ctx ends or a socket fails. It then drains the sockets,
// flushes the open interval, and gives the sinks until the shutdown timeout.
func (a *Agent) Run(ctx context.Context) error {
	defer a.closeSockets()
	running, fail := context.WithCancel(ctx)
	defer fail()
	failures := make(chan error, len(a.sockets))
	var reading sync.WaitGroup
	for i, socket := range a.sockets {
		reading.Go(func() {
			if err := socket.Serve(a.pipeline.readers[i]); err != nil {
				failures <- fmt.Errorf("stopped because a socket failed: %w", err)
				fail()
			}
		})
	}
	if a.http != nil {
		a.log.Info("serving HTTP", "address", a.http.Addr())
		a.pipeline.openPage()
		go a.pipeline.page.Run(running)
		go a.serveHTTP()
	}
	a.pipeline.serveScrapes(a.extras)
	waitForAdminPort := a.serveAdminPort(running)

	a.pipeline.run(running)

	for _, socket := range a.sockets {
		socket.Stop()
	}
	reading.Wait()
	a.pipeline.sinks.BeginStop()
	a.pipeline.stop()
	waitForAdminPort()
	close(failures)
	return <-failures
}
