package httpapi

import (
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"weir/internal/testkit/ports"
)

func listen(t *testing.T, log io.Writer) *Server {
	t.Helper()
	s, err := Listen("127.0.0.1:0", Memory{Bodies: 1 << 30, Connections: 1 << 30}, slog.New(slog.NewTextHandler(log, nil)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	return s
}

func serve(t *testing.T, agent Agent, log io.Writer) *Server {
	s, served := listen(t, log), make(chan error)
	if agent.Token == nil {
		agent.Token = func() string { return "" }
	}
	go func() { served <- s.Serve(agent) }()
	t.Cleanup(func() {
		s.Close()
		if err := <-served; err != nil {
			t.Errorf("Serve after Close: %v", err)
		}
	})
	return s
}

func ask(t *testing.T, s *Server, method, path string, headers ...string) (status int, header http.Header, body string, err error) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), method, "http://"+s.Addr()+path, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, h := range headers {
		name, value, _ := strings.Cut(h, ": ")
		request.Header.Set(name, value)
		if name == "Host" {
			request.Host = value
		}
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
	s := serve(t, Agent{Stats: func() any { return map[string]int64{"calls": calls.Add(1)} }}, io.Discard)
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
	s := serve(t, Agent{Stats: func() any { return 1 }}, io.Discard)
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
	taken := listen(t, io.Discard).Addr()
	_, err := Listen(taken, Memory{}, slog.New(slog.DiscardHandler))
	if err == nil || !strings.Contains(err.Error(), "-http") || !strings.Contains(err.Error(), taken) {
		t.Errorf("got %v, want an error with -http and %s", err, taken)
	}
}

func TestCloseBeforeServeFreesTheAddress(t *testing.T) {
	s, err := Listen(ports.TCP(t).String(), Memory{}, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	s.Close()
	again, err := Listen(s.Addr(), Memory{}, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	again.Close()
	if err := s.Serve(Agent{}); err != nil {
		t.Errorf("Serve after Close: %v", err)
	}
}

type lines chan string

func (l lines) Write(text []byte) (int, error) {
	l <- string(text)
	return len(text), nil
}

func TestServerErrorsAreLoggedAsOneMessage(t *testing.T) {
	log := make(lines, 1)
	s := serve(t, Agent{Stats: func() any { panic("no figures") }}, log)
	if status, _, _, err := ask(t, s, http.MethodGet, "/stats"); err == nil {
		t.Fatalf("got status %d, want a broken connection", status)
	}
	line := <-log
	if !strings.Contains(line, `msg="the HTTP server has trouble"`) || !strings.Contains(line, "no figures") || strings.Count(line, "\n") != 1 {
		t.Errorf("logged %q", line)
	}
}
