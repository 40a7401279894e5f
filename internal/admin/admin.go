// Package admin serves the agent's HTTP API.
package admin

import (
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"
)

const timeout = 10 * time.Second

// Agent is what the API asks.
type Agent struct {
	Stats func() any
	// Ingest takes a body, or the reason why it could not be read.
	Ingest func(body []byte, readErr error) error
	// Views returns the view with a name, or all for "".
	Views func(name string) []ViewData
}

// Server is a bound HTTP server.
type Server struct {
	listener net.Listener
	http     *http.Server
	agent    Agent
	reading  chan struct{} // holds a token for each body in memory
	looking  sync.Mutex    // one answer with rows at a time
}

// Listen binds an address.
func Listen(address string, agent Agent, log *slog.Logger) (*Server, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve HTTP (give -http another address, or off): %w", err)
	}
	s := &Server{listener: listener, agent: agent, reading: make(chan struct{}, maxReading)}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /stats", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, http.StatusOK, agent.Stats()) })
	mux.HandleFunc("POST /v1/metrics", s.postMetrics)
	mux.HandleFunc("GET /v1/views", s.getViews)
	mux.HandleFunc("GET /v1/views/{name...}", s.getView)
	s.http = &http.Server{
		Handler:     http.NewCrossOriginProtection().Handler(mux), // or any web page could post to loopback
		ReadTimeout: timeout, WriteTimeout: 3 * timeout, IdleTimeout: time.Minute,
		MaxHeaderBytes: 64 << 10,
		ErrorLog:       errorLog(log),
	}
	return s, nil
}

// Addr returns the bound address.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Serve answers requests until Close.
func (s *Server) Serve() error {
	if err := s.http.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// Close ends the server, whether or not it serves yet.
func (s *Server) Close() {
	s.http.Close()
	s.listener.Close()
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(body) // fails only if the client has gone
}

// errorLog gives net/http's complaints one message, so that they are limited together.
func errorLog(to *slog.Logger) *log.Logger { return log.New(complaints{to}, "", 0) }

type complaints struct{ log *slog.Logger }

func (c complaints) Write(text []byte) (int, error) {
	c.log.Warn("the HTTP server has trouble", "error", strings.TrimSpace(string(text)))
	return len(text), nil
}
