// Package httpapi serves the agent's HTTP API.
package httpapi

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"weir/internal/httpapi/serving"
	"weir/internal/ingest/fleet"
	"weir/internal/inspect/tail"
	"weir/internal/inspect/views"
)

const (
	timeout = 10 * time.Second

	minConnections, maxConnections = 32, 4096
	minHeader, maxHeader           = 16 << 10, 64 << 10
	// connectionSize is a connection's buffers and stacks, with an ordinary header.
	connectionSize = 20 << 10
)

// Memory is the bytes that a server may take.
type Memory struct{ Bodies, Connections int }

// Agent is what the API needs from the running agent.
type Agent struct {
	// Token returns what clients must give, if anything.
	Token func() string
	Stats func() any
	// Health returns the problems, and Exposition the figures for Prometheus.
	Health     func() []string
	Exposition func() []byte
	// Liveness returns the problems that a restart would mend.
	Liveness func() []string
	Tails    *tail.Hub
	// Page, if set, serves /, /assets/ and /page/.
	Page http.Handler
	// Ingest takes a body, which it must not keep, or the reason why it could not be read.
	Ingest func(origin fleet.Origin, body []byte, readErr error) error
	// BodyMemory, if set, is asked before each body, and replaces Memory.Bodies.
	BodyMemory func() int
	// Views returns the view with a name, or all for "".
	Views func(name string) []views.Data
}

// Server is a bound HTTP server.
type Server struct {
	listener *serving.Limiter
	http     *http.Server
	agent    Agent
	bodies   *bodies
	viewsMu  sync.Mutex // one answer with rows at a time
}

// Listen binds an address.
func Listen(address string, memory Memory, log *slog.Logger) (*Server, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve HTTP (give -http another address, or off): %w", err)
	}
	s := &Server{bodies: newBodies(memory.Bodies)}
	s.listener = serving.NewLimiter(listener, minConnections, s.bodies.arriving.evictSlow)
	s.SetMemory(memory)
	s.http = &http.Server{
		ConnState:   s.listener.Track,
		ReadTimeout: timeout, WriteTimeout: 3 * timeout, IdleTimeout: time.Minute,
		MaxHeaderBytes: min(max(memory.Connections/256, minHeader), maxHeader),
		ErrorLog:       serving.ErrorLog(log),
	}
	return s, nil
}

func (s *Server) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /stats", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, http.StatusOK, s.agent.Stats()) })
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { s.writeHealth(w, true) })
	mux.HandleFunc("GET /livez", func(w http.ResponseWriter, _ *http.Request) { s.writeLiveness(w, true) })
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		_, _ = w.Write(s.agent.Exposition()) // fails only if the client has gone
	})
	mux.HandleFunc("GET /v1/tail", s.getTail)
	mux.HandleFunc("POST /v1/metrics", s.postMetrics)
	mux.HandleFunc("GET /v1/views", s.getViews)
	mux.HandleFunc("GET /v1/views/{name...}", s.getView)
	if s.agent.Page != nil {
		for _, pattern := range []string{"GET /{$}", "GET /assets/", "GET /page/"} {
			mux.Handle(pattern, s.agent.Page)
		}
	}
	return mux
}

// SetMemory takes effect for the requests and connections to come.
func (s *Server) SetMemory(memory Memory) {
	s.bodies.resize(memory.Bodies)
	s.listener.SetLimit(min(max(memory.Connections/connectionSize, minConnections), maxConnections))
}

// Addr returns the bound address.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Serve answers requests until Close.
func (s *Server) Serve(agent Agent) error {
	s.agent = agent
	s.http.Handler = s.guard(s.routes())
	err := s.http.Serve(s.listener)
	if !errors.Is(err, http.ErrServerClosed) {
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
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(body) // fails only if the client has gone
}
