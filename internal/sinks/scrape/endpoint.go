package scrape

import (
	"context"
	"fmt"
	"net"
	"sync"
	"time"

	"weir/internal/memory"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/prometheus/totals"
	"weir/internal/sinks/scrape/server"
	"weir/internal/sinks/scrape/store"
)

// An endpoint joins a store to a server and a file.
type endpoint struct {
	*store.Store

	mu      sync.Mutex
	setup   kind.Setup
	extras  kind.Extras
	server  *server.Server // nil until Serve
	scrapes kind.Scrapes
	// loss is what the start could not restore, which is reported until lossUntil.
	loss      error
	lossUntil time.Time
}

// NewEndpoint implements kind.Puller.
func (Kind) NewEndpoint(s kind.Setup, share memory.SinkPlan, file string) kind.Endpoint {
	e := &endpoint{Store: store.New(storeOptions(s, share), time.Now()), setup: s}
	err := load(e.Store, file)
	if err != nil {
		s.Log.Error("cannot restore all of the totals, so some start from zero", "file", file, "error", err)
		e.loss = fmt.Errorf("cannot restore all of the totals: %w", err)
		e.lossUntil = time.Now().Add(2 * time.Duration(s.Agent.Interval))
	}
	return e
}

func (e *endpoint) Serve(l net.Listener, from kind.Source) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.closeServer()
	collect := func(ctx context.Context, w exposition.Writer) error {
		began := time.Now()
		from.Refresh(ctx)
		err := e.Write(ctx, w, from.Families, time.Now())
		e.noteScrape(began, err)
		return err
	}
	log := e.setup.Log
	s := server.New(l, serverSettings(e.setup.Sink, from.Extras), collect, log)
	e.server, e.extras, e.scrapes.Error = s, from.Extras, ""
	log.Info("serving scrapes", "listening", s.Addr(), "path", e.setup.Path)
	go func() {
		err := s.Serve()
		e.mu.Lock()
		defer e.mu.Unlock()
		if err != nil && e.server == s {
			e.scrapes.Error = "it has stopped listening: " + err.Error()
		}
	}()
}

func (e *endpoint) closeServer() {
	if e.server != nil {
		e.server.Close()
		e.server = nil
	}
}

func (e *endpoint) noteScrape(began time.Time, err error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if err != nil {
		e.scrapes.Failed++
		return
	}
	e.scrapes.Served++
	e.scrapes.Last, e.scrapes.LastSeconds = began, time.Since(began).Seconds()
}

func (e *endpoint) Reconfigure(s kind.Setup, share memory.SinkPlan) {
	e.Configure(storeOptions(s, share))
	e.mu.Lock()
	defer e.mu.Unlock()
	e.setup = s
	if e.server != nil {
		e.server.Configure(serverSettings(s.Sink, e.extras))
	}
}

func (e *endpoint) Stats() (totals.Stats, kind.Scrapes) {
	e.mu.Lock()
	defer e.mu.Unlock()
	scrapes := e.scrapes
	if scrapes.Error == "" && time.Now().Before(e.lossUntil) {
		scrapes.Error = e.loss.Error()
	}
	if e.server != nil {
		scrapes.Requests = e.server.Stats()
	}
	return e.Store.Stats(), scrapes
}

func (e *endpoint) Close(file string) {
	e.mu.Lock()
	e.closeServer()
	log := e.setup.Log
	e.mu.Unlock()
	if file == "" {
		return
	}
	err := save(e.Store, file)
	if err != nil {
		log.Error("cannot save the totals, so they will start from zero", "file", file, "error", err)
	}
}
