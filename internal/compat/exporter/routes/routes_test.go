package routes

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestRoutes(t *testing.T) {
	const notFound = "404 404 page not found\n"
	for _, c := range []struct {
		request      string
		hasLifecycle bool
		want         string // the actions, the status and the body
	}{
		{"GET /", false, "200 " + fmt.Sprintf(landingPage, "1.2", "/m&amp;")},
		{"GET /other", false, notFound},
		{"GET /-/healthy", false, "200 Statsd Exporter is Healthy.\n"},
		{"GET /health", false, "200 Statsd Exporter is Healthy.\n"},
		{"GET /-/ready", false, "200 Statsd Exporter is Ready.\n"},
		{"POST /-/ready", false, "200 "},
		{"POST /-/reload", false, notFound},
		{"POST /-/quit", false, notFound},
		{"GET /-/reload", true, "200 "},
		{"GET /-/quit", true, "200 "},
		{"PUT /-/reload", true, "reload 200 Requesting reload"},
		{"POST /-/quit", true, "quit 200 Requesting termination... Goodbye!"},
		{"GET /debug/pprof/symbol", false, "200 num_symbols: 1\n"},
		{"GET /debug/pprof/cmdline", false, "404 Unknown profile\n"},
	} {
		got := ""
		handler := New(Options{
			Version: "1.2", MetricsPath: func() string { return "/m&" }, HasLifecycle: func() bool { return c.hasLifecycle },
			Reload: func() { got += "reload " }, Quit: func() { got += "quit " },
		})
		method, path, _ := strings.Cut(c.request, " ")
		answer := httptest.NewRecorder()
		handler.ServeHTTP(answer, httptest.NewRequestWithContext(t.Context(), method, path, http.NoBody))
		got += fmt.Sprint(answer.Code, " ", answer.Body)
		if got != c.want {
			t.Errorf("%s: got %q, want %q", c.request, got, c.want)
		}
	}
}
