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
	"time"
)

// Server is a bound HTTP server.
type Server struct {
	listener net.Listener
	http     *http.Server
}

// Listen binds an address. stats returns what GET /stats answers.
func Listen(address string, stats func() any, log *slog.Logger) (*Server, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve HTTP (give -http another address, or off): %w", err)
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /stats", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, stats()) })
	const timeout = 10 * time.Second
	return &Server{listener, &http.Server{
		Handler:     mux,
		ReadTimeout: timeout, WriteTimeout: timeout, IdleTimeout: time.Minute,
		MaxHeaderBytes: 64 << 10,
		ErrorLog:       errorLog(log),
	}}, nil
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

func writeJSON(w http.ResponseWriter, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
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
