package httpapi

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"weir/internal/ingest"
	"weir/internal/ingest/fleet"
	"weir/internal/inspect/views"
	"weir/internal/shard"
	"weir/parser/document"
)

func zipped(t *testing.T, text string) string {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	if _, err := io.WriteString(w, text); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestRoutes(t *testing.T) {
	s := serve(t, Agent{
		Ingest: func(_ fleet.Origin, body []byte, err error) error {
			if string(body) == "full" {
				return fmt.Errorf("%w: no room", shard.ErrFull)
			} else if err == nil {
				_, err = document.Parse(body)
			}
			return err
		},
		Views: func(name string) []views.Data {
			return map[string][]views.Data{"": {{Name: "a/b"}, {Name: "c"}}, "a/b": {{Name: "a/b"}}}[name]
		},
	}, io.Discard)

	const good = `{"metricName":"a","metricValues":[{"boolValue":true}]}`
	for _, c := range []struct{ request, header, body, want string }{
		{"POST /v1/metrics", "", good, "200 {}"},
		{"POST /v1/metrics", "Content-Encoding: gzip", zipped(t, good), "200 {}"},
		{"POST /v1/metrics", "", strings.Replace(good, "true", "1", 1), `"path": "metricValues[0].boolValue"`},
		{"POST /v1/metrics", "Content-Encoding: gzip", good, "400 "},
		{"POST /v1/metrics", "Content-Encoding: gzip", zipped(t, good)[:30], "400 "},
		{"POST /v1/metrics", "Content-Encoding: gzip", zipped(t, good+strings.Repeat(" ", document.MaxSize)), "413 "},
		{"POST /v1/metrics", "Content-Encoding: br", good, "415 "},
		{"POST /v1/metrics", "Origin: https://other.example", good, "403 "},
		{"POST /v1/metrics", "", "full", "503 5"},
		{"GET /v1/metrics", "", "", "405 "},
		{"GET /v1/views", "", "", `"name": "c"`},
		{"GET /v1/views/a/b", "", "", `"name": "a/b"`},
		{"GET /v1/views/other", "", "", "404 "},
	} {
		method, path, _ := strings.Cut(c.request, " ")
		request, _ := http.NewRequestWithContext(t.Context(), method, "http://"+s.Addr()+path, strings.NewReader(c.body))
		if key, value, ok := strings.Cut(c.header, ": "); ok {
			request.Header.Set(key, value)
		}
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		response.Body.Close()
		if got := fmt.Sprintf("%d %s%s", response.StatusCode, response.Header.Get("Retry-After"), body); !strings.Contains(got, c.want) {
			t.Errorf("%s with %q gives %s, want %s", c.request, c.header, got, c.want)
		}
	}
}

func TestSendersGiveUpTheirConnectionsWhenManyAreOpen(t *testing.T) {
	s := serve(t, Agent{Ingest: func(fleet.Origin, []byte, error) error { return nil }}, io.Discard)
	for _, IsOverHalfFull := range []bool{false, true} {
		if IsOverHalfFull {
			s.listener.SetLimit(1)
		}
		response, err := http.Post("http://"+s.Addr()+"/v1/metrics", "application/json", strings.NewReader("[]"))
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != http.StatusOK || response.Close != IsOverHalfFull {
			t.Errorf("crowded %v: %s, and Close is %v", IsOverHalfFull, response.Status, response.Close)
		}
	}
}

// stall starts an upload of the largest size, and sends only some of it.
func stall(t *testing.T, s *Server, sent int) {
	t.Helper()
	conn, err := net.Dial("tcp", s.Addr())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	const head = "POST /v1/metrics HTTP/1.1\r\nHost: %s\r\nContent-Length: %d\r\nExpect: 100-continue\r\n\r\n"
	fmt.Fprintf(conn, head, s.Addr(), document.MaxSize)
	if _, err := conn.Read(make([]byte, 64)); err != nil { // the handler has begun to read
		t.Fatal(err)
	}
	_, _ = conn.Write(make([]byte, sent)) // it may be evicted for the next
}

func TestStalledUploadsDoNotShutOthersOut(t *testing.T) {
	for _, c := range []struct{ uploads, sent int }{{40, 10}, {2, document.MaxSize - 1}} {
		refusals := make(chan error, c.uploads+1)
		s := listen(t, io.Discard)
		s.bodies = newBodies(2 * document.MaxSize)
		go s.Serve(Agent{ //nolint:errcheck // the request below would fail
			Token: func() string { return "" },
			Ingest: func(_ fleet.Origin, _ []byte, err error) error {
				if err != nil {
					refusals <- err
				}
				return err
			},
		})
		for range c.uploads {
			stall(t, s, c.sent)
		}
		response, err := http.Post("http://"+s.Addr()+"/v1/metrics", "application/json", bytes.NewReader(make([]byte, 1<<20)))
		if err != nil {
			t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != http.StatusOK {
			t.Errorf("beside %+v: %s", c, response.Status)
		}
		if c.uploads == 2 && !errors.Is(<-refusals, ingest.ErrNotRead) {
			t.Error("the upload that gave way was not counted as unread")
		}
	}
}

func TestUploadsThatAllWaitForRoomDoNotAllFail(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const room = 1 << 20
		pool, results := &uploadPool{free: room}, make(chan error)
		for range 2 {
			from, to := io.Pipe()
			go func() {
				_, _ = to.Write(make([]byte, room/3)) // the reader may give up
				time.Sleep(time.Millisecond)
				_, _ = to.Write(make([]byte, room/2))
				to.Close()
			}()
			go func() {
				u := pool.begin(func() {})
				err := u.readAll(from, time.Now().Add(time.Minute))
				from.Close()
				u.release()
				results <- err
			}()
		}
		began := time.Now()
		first, second := <-results, <-results
		if first != nil && second != nil || pool.free != room || time.Since(began) > time.Second {
			t.Errorf("got %v and %v after %v, with %d bytes free", first, second, time.Since(began), pool.free)
		}
	})
}
