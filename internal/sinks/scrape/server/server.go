// Package server serves a scrape sink's page over HTTP. It knows nothing of where the series come from.
package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"weir/internal/httpapi/serving"
	"weir/internal/sinks/prometheus/exposition"
)

// DefaultPath is where Prometheus looks unless told otherwise.
const DefaultPath = "/metrics"

const (
	// maxScrapes bounds the pages that are written at once. Others wait their turn.
	maxScrapes = 4
	// maxConnections bounds those that are open. Idle ones are closed to admit new ones.
	maxConnections = 64
	maxHeader      = 16 << 10
	// MaxBytes is about the most memory that a server takes: its connections, and the buffers and compressor of each scrape.
	MaxBytes = maxConnections*(32<<10) + maxScrapes*(4<<20)

	readTimeout = 10 * time.Second
	// stallTimeout is how long a client may take over one part of an answer.
	stallTimeout = 30 * time.Second
	// idleTimeout keeps a connection between scrapes at the usual intervals.
	idleTimeout = 5 * time.Minute
)

// Collect writes a page's families. It may be called by several goroutines at once, and should
// give up when the context is done or Flush fails. The server ends the page.
type Collect func(ctx context.Context, w exposition.Writer) error

// Settings can all change while the server runs.
type Settings struct {
	// Path is that of the page, and may be "/". It is DefaultPath if empty.
	Path string
	// Token, if set, must come with each request, as a bearer token or as the password of any user.
	Token string
	// Formats are those that a scraper may choose from, or all if empty.
	Formats []exposition.Format
	// Routes, if set, answers every other path. OpenPaths are those of its paths that need no token, for probes.
	Routes    http.Handler
	OpenPaths []string
}

// Stats are the figures of requests for the page.
type Stats struct {
	// InFlight includes the scrape that asks for it.
	InFlight int `json:"in_flight"`
	// ByCode counts the finished requests by status, and always has 200, 500 and 503.
	// A page that was cut short counts as 500.
	ByCode map[int]uint64 `json:"by_code"`
	// LeftOut counts, at each scrape, the series that its format could not show.
	LeftOut uint64 `json:"left_out"`
}

// A Server is bound to an address. Its methods may be called from any goroutine.
type Server struct {
	listener *serving.Limiter
	http     *http.Server
	collect  Collect
	log      *slog.Logger
	settings atomic.Pointer[Settings]
	turns    chan struct{}
	gzips    sync.Pool

	mu    sync.Mutex
	stats Stats
}

// Listen binds an address. Requests wait until Serve is called.
func Listen(address string, settings Settings, collect Collect, log *slog.Logger) (*Server, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot serve scrapes: %w", err)
	}
	return New(listener, settings, collect, log), nil
}

// New is Listen for a listener that is already bound, which the server then owns.
func New(listener net.Listener, settings Settings, collect Collect, log *slog.Logger) *Server {
	s := &Server{listener: serving.NewLimiter(listener, maxConnections, nil), collect: collect, log: log, turns: make(chan struct{}, maxScrapes)}
	s.stats.ByCode = map[int]uint64{http.StatusOK: 0, http.StatusInternalServerError: 0, http.StatusServiceUnavailable: 0}
	s.Configure(settings)
	s.http = &http.Server{
		// Without this protection, any site's page could post to a route that stops the agent.
		Handler:     http.NewCrossOriginProtection().Handler(http.HandlerFunc(s.route)),
		ConnState:   s.listener.Track,
		ReadTimeout: readTimeout, WriteTimeout: stallTimeout, IdleTimeout: idleTimeout,
		MaxHeaderBytes: maxHeader,
		ErrorLog:       serving.ErrorLog(log),
	}
	return s
}

// Configure applies to the requests to come.
func (s *Server) Configure(settings Settings) {
	if settings.Path == "" {
		settings.Path = DefaultPath
	}
	if len(settings.Formats) == 0 {
		settings.Formats = exposition.Formats()
	}
	s.settings.Store(&settings)
}

// Addr returns the bound address.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Serve answers requests until Close.
func (s *Server) Serve() error {
	err := s.http.Serve(s.listener)
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

// Close ends the server and its connections, whether or not it serves yet. It does not wait for calls of Collect.
func (s *Server) Close() {
	s.http.Close()
	s.listener.Close()
}

// Stats returns the figures so far.
func (s *Server) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	stats := s.stats
	stats.ByCode = maps.Clone(stats.ByCode)
	return stats
}

// isPage follows statsd_exporter if Routes is a ServeMux: a Path that ends in a slash
// then stands for every path under it that has no route.
func (s *Settings) isPage(r *http.Request) bool {
	mux, isMux := s.Routes.(*http.ServeMux)
	isUnder := strings.HasSuffix(s.Path, "/") && strings.HasPrefix(r.URL.Path+"/", s.Path)
	if r.URL.Path == s.Path || !isMux || !isUnder {
		return r.URL.Path == s.Path
	}
	_, pattern := mux.Handler(r)
	return pattern == ""
}

func (s *Server) route(w http.ResponseWriter, r *http.Request) {
	settings := s.settings.Load()
	isPage := settings.isPage(r)
	isOpen := settings.Token == "" || !isPage && slices.Contains(settings.OpenPaths, r.URL.Path)
	w.Header().Set("X-Content-Type-Options", "nosniff")
	switch {
	case !isOpen && !serving.HasToken(r, settings.Token):
		w.Header().Set("WWW-Authenticate", serving.Challenge)
		http.Error(w, "give the sink's token as a bearer token, or as the password of any user", http.StatusUnauthorized)
	case isPage:
		s.servePage(w, r, settings.Formats)
	case settings.Routes != nil:
		settings.Routes.ServeHTTP(w, r)
	default:
		http.Error(w, "the metrics are at "+settings.Path, http.StatusNotFound)
	}
}
