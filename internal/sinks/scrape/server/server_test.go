package server

import (
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"testing"

	"weir/internal/sinks/prometheus/exposition"
)

const twoGauges = "# TYPE a gauge\na 1\n# TYPE b gauge\nb 1\n"

func writeTwoGauges(_ context.Context, w exposition.Writer) error {
	for _, name := range []string{"a", "b"} {
		w.Family(&exposition.Family{Name: name, Type: exposition.Gauge})
		w.Metric(&exposition.Metric{Value: 1})
	}
	return nil
}

func serve(t *testing.T, collect Collect) *Server {
	t.Helper()
	s, err := Listen("127.0.0.1:0", Settings{}, collect, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	done := make(chan error)
	go func() { done <- s.Serve() }()
	t.Cleanup(func() {
		s.Close()
		err := <-done
		if err != nil {
			t.Error(err)
		}
	})
	return s
}

// ask takes a request such as "GET /metrics" and headers such as "Accept: */*". It returns the
// status and the body, or "cut" for an answer that did not arrive whole.
func ask(s *Server, line string, headers ...string) (string, http.Header) {
	method, path, _ := strings.Cut(line, " ")
	request, _ := http.NewRequest(method, "http://"+s.Addr()+path, nil)
	for _, header := range headers {
		key, value, _ := strings.Cut(header, ": ")
		request.Header.Add(key, value)
	}
	response, err := (&http.Transport{DisableCompression: true, DisableKeepAlives: true}).RoundTrip(request)
	if err != nil {
		return "cut", nil
	}
	defer response.Body.Close()
	var body io.Reader = response.Body
	if response.Header.Get("Content-Encoding") == "gzip" {
		body, err = gzip.NewReader(body)
		if err != nil {
			return "cut", nil
		}
	}
	text, err := io.ReadAll(body)
	if err != nil {
		return "cut", nil
	}
	return fmt.Sprint(response.StatusCode, " ", string(text)), response.Header
}

func expect(t *testing.T, s *Server, want, line string, headers ...string) http.Header {
	t.Helper()
	got, header := ask(s, line, headers...)
	if got != want {
		t.Errorf("%s %q: got %q, want %q", line, headers, got, want)
	}
	return header
}

func expectCodes(t *testing.T, s *Server, want string) {
	t.Helper()
	if got := fmt.Sprint(s.Stats().ByCode); got != want {
		t.Errorf("got the counts %s, want %s", got, want)
	}
}

func TestThePage(t *testing.T) {
	s := serve(t, writeTwoGauges)
	expect(t, s, "200 "+twoGauges, "GET /metrics")
	expect(t, s, "200 # TYPE b gauge\nb 1\n", "GET /metrics?name[]=b&name[]=c")
	expect(t, s, "200 ", "HEAD /metrics")
	expect(t, s, "404 the metrics are at /metrics\n", "GET /")
	for range 2 { // the second may take the first one's compressor
		h := expect(t, s, "200 "+twoGauges+"# EOF\n", "GET /metrics", "Accept: "+acceptDefault, "Accept-Encoding: gzip")
		got := h.Get("Content-Type") + " | " + h.Get("Content-Encoding") + " | " + h.Get("Vary")
		if got != "application/openmetrics-text; version=1.0.0; charset=utf-8 | gzip | Accept, Accept-Encoding" {
			t.Errorf("the headers are %q", got)
		}
	}
	expectCodes(t, s, "map[200:5 500:0 503:0]")
}

func TestSettingsChangeWithoutRebinding(t *testing.T) {
	s := serve(t, writeTwoGauges)
	s.Configure(Settings{
		Path: "/", Token: "secret", Formats: []exposition.Format{exposition.Text}, OpenPaths: []string{"/health", "/"},
		Routes: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, "route ", r.URL.Path) }),
	})
	const token, refused = "Authorization: Bearer secret", "401 give the sink's token as a bearer token, or as the password of any user\n"
	expect(t, s, "200 "+twoGauges, "GET /", token, "Accept: "+acceptDefault)
	expect(t, s, refused, "GET /")
	expect(t, s, refused, "GET /", "Authorization: Bearer secre")
	expect(t, s, refused, "POST /quit")
	expect(t, s, "200 route /quit", "POST /quit", token)
	expect(t, s, "200 route /health", "GET /health")
	if got, _ := ask(s, "POST /quit", token, "Sec-Fetch-Site: cross-site"); !strings.HasPrefix(got, "403 ") {
		t.Errorf("another site's page gets %q", got)
	}
}

func TestAFailureNeverPassesForAPage(t *testing.T) {
	for want, flushes := range map[string]bool{"500 no memory\n": false, "cut": true} {
		s := serve(t, func(ctx context.Context, w exposition.Writer) error {
			err := writeTwoGauges(ctx, w)
			if flushes {
				err = w.Flush()
			}
			return errors.Join(err, errors.New("no memory"))
		})
		expect(t, s, want, "GET /metrics")
		expect(t, s, want, "GET /metrics", "Accept-Encoding: gzip")
		expectCodes(t, s, "map[200:0 500:2 503:0]")
	}
}

func TestAScrapeEndsAtItsTimeout(t *testing.T) {
	s := serve(t, func(ctx context.Context, _ exposition.Writer) error {
		<-ctx.Done()
		return ctx.Err()
	})
	got, _ := ask(s, "GET /metrics", timeoutHeader+": 0.01")
	if !strings.HasPrefix(got, "503 ") {
		t.Errorf("got %q", got)
	}
}

func TestScrapesWaitTheirTurn(t *testing.T) {
	entered, release := make(chan bool, maxScrapes+1), make(chan bool)
	s := serve(t, func(ctx context.Context, w exposition.Writer) error {
		entered <- true
		<-release
		return writeTwoGauges(ctx, w)
	})
	var scrapers sync.WaitGroup
	for range maxScrapes {
		scrapers.Go(func() { expect(t, s, "200 "+twoGauges, "GET /metrics") })
		<-entered
	}
	expect(t, s, "503 too many scrapes are in progress\n", "GET /metrics", timeoutHeader+": 0.01")
	if got := s.Stats().InFlight; got != maxScrapes {
		t.Errorf("%d are in flight", got)
	}
	scrapers.Go(func() { expect(t, s, "200 "+twoGauges, "GET /metrics") })
	close(release)
	scrapers.Wait()
	expectCodes(t, s, "map[200:5 500:0 503:1]")
}
