package admin

import (
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
)

func listen(t *testing.T, stats func() any, log io.Writer) *Server {
	t.Helper()
	s, err := Listen("127.0.0.1:0", Agent{Stats: stats}, slog.New(slog.NewTextHandler(log, nil)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func serve(t *testing.T, s *Server) {
	served := make(chan error)
	go func() { served <- s.Serve() }()
	t.Cleanup(func() {
		s.Close()
		if err := <-served; err != nil {
			t.Errorf("Serve after Close: %v", err)
		}
	})
}

func ask(t *testing.T, s *Server, method, path string) (status int, header http.Header, body string, err error) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, "http://"+s.Addr()+path, nil)
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, nil, "", err
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return response.StatusCode, response.Header, string(text), err
}

func TestStatsAreFreshJSON(t *testing.T) {
	var calls atomic.Int64
	s := listen(t, func() any { return map[string]int64{"calls": calls.Add(1)} }, io.Discard)
	serve(t, s)
	for _, want := range []string{"{\n  \"calls\": 1\n}\n", "{\n  \"calls\": 2\n}\n"} {
		status, header, body, err := ask(t, s, http.MethodGet, "/stats")
		if err != nil || status != http.StatusOK || body != want {
			t.Errorf("got %d %q, %v; want %q", status, body, err, want)
		}
		if header.Get("Content-Type") != "application/json" || header.Get("X-Content-Type-Options") != "nosniff" {
			t.Errorf("a browser could take this for something else: %v", header)
		}
	}
}

func TestOtherRequestsAreRefused(t *testing.T) {
	s := listen(t, func() any { return 1 }, io.Discard)
	serve(t, s)
	for _, c := range []struct {
		method, path string
		want         int
	}{
		{http.MethodPost, "/stats", http.StatusMethodNotAllowed},
		{http.MethodGet, "/stats/more", http.StatusNotFound},
		{http.MethodGet, "/debug/pprof/", http.StatusNotFound},
	} {
		if status, _, _, err := ask(t, s, c.method, c.path); status != c.want {
			t.Errorf("%s %s: got %d, %v; want %d", c.method, c.path, status, err, c.want)
		}
	}
}

func TestTakenAddressNamesTheFlag(t *testing.T) {
	taken := listen(t, nil, io.Discard).Addr()
	_, err := Listen(taken, Agent{Stats: nil}, slog.New(slog.DiscardHandler))
	if err == nil || !strings.Contains(err.Error(), "-http") || !strings.Contains(err.Error(), taken) {
		t.Errorf("got %v, want an error with -http and %s", err, taken)
	}
}

func TestCloseBeforeServeFreesTheAddress(t *testing.T) {
	s := listen(t, nil, io.Discard)
	s.Close()
	again, err := Listen(s.Addr(), Agent{Stats: nil}, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	again.Close()
	if err := s.Serve(); err != nil {
		t.Errorf("Serve after Close: %v", err)
	}
}

type lines chan string

func (l lines) Write(text []byte) (int, error) {
	l <- string(text)
	return len(text), nil
}

func TestTroubleIsLoggedAsOneMessage(t *testing.T) {
	log := make(lines, 1)
	s := listen(t, func() any { panic("no figures") }, log)
	serve(t, s)
	if status, _, _, err := ask(t, s, http.MethodGet, "/stats"); err == nil {
		t.Fatalf("got status %d, want a broken connection", status)
	}
	line := <-log
	if !strings.Contains(line, `msg="the HTTP server has trouble"`) || !strings.Contains(line, "no figures") || strings.Count(line, "\n") != 1 {
		t.Errorf("logged %q", line)
	}
}
