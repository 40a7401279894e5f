// Package routes answers statsd_exporter's HTTP paths, apart from that of the metrics.
package routes

import (
	"fmt"
	"html"
	"io"
	"net/http"
	"net/http/pprof" //nolint:gosec // it also registers with http.DefaultServeMux, which nothing serves
	"strconv"
)

// Options are what the routes need from the agent.
type Options struct {
	Version string
	// These are asked at each request, since a reload can change them.
	MetricsPath  func() string
	HasLifecycle func() bool
	// Reload returns once the settings have been read again, or refused.
	Reload func()
	// Quit begins an orderly stop.
	Quit func()
}

const landingPage = `<!DOCTYPE html>
<html lang="en">
<head><meta charset="UTF-8"><title>StatsD Exporter</title></head>
<body>
<h1>StatsD Exporter</h1>
<p>Weir %s, in place of statsd_exporter.</p>
<ul>
<li><a href="%s">Metrics</a></li>
<li><a href="/debug/pprof/">Profiles</a></li>
</ul>
</body>
</html>
`

// New returns the routes.
func New(o Options) *http.ServeMux {
	mux := http.NewServeMux()
	mux.HandleFunc("/{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=UTF-8")
		fmt.Fprintf(w, landingPage, html.EscapeString(o.Version), html.EscapeString(o.MetricsPath()))
	})
	mux.Handle("/-/healthy", probe("Healthy"))
	mux.Handle("/-/ready", probe("Ready"))
	mux.Handle("/health", probe("Healthy")) // prometheus-community's Helm chart asks for this
	mux.Handle("/-/reload", o.lifecycle(func(w http.ResponseWriter) {
		o.Reload()
		writeText(w, "Requesting reload")
	}))
	mux.Handle("/-/quit", o.lifecycle(func(w http.ResponseWriter) {
		writeText(w, "Requesting termination... Goodbye!")
		o.Quit()
	}))
	// There is no cmdline, since the flags of a sink can hold a password.
	mux.HandleFunc("GET /debug/pprof/", pprof.Index)
	mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	mux.HandleFunc("GET /debug/pprof/symbol", pprof.Symbol)
	mux.HandleFunc("GET /debug/pprof/trace", pprof.Trace)
	return mux
}

// Probes returns the paths that a probe may ask for without a token.
func Probes() []string { return []string{"/-/healthy", "/-/ready", "/health"} }

func probe(state string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodGet {
			writeText(w, "Statsd Exporter is "+state+".\n")
		}
	}
}

// lifecycle acts on POST and PUT. Other methods get an empty 200, as from statsd_exporter.
func (o Options) lifecycle(act func(http.ResponseWriter)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !o.HasLifecycle():
			http.NotFound(w, r)
		case r.Method == http.MethodPost || r.Method == http.MethodPut:
			act(w)
		}
	}
}

// writeText sends a whole answer at once, so that a stop cannot cut it.
func writeText(w http.ResponseWriter, text string) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("Content-Length", strconv.Itoa(len(text)))
	_, _ = io.WriteString(w, text) // these fail only if the client has gone
	_ = http.NewResponseController(w).Flush()
}
