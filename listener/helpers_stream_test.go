package listener

import (
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

// socketPath is shorter than t.TempDir's, which can pass a socket's limit.
func socketPath(t *testing.T) string {
	dir, err := os.MkdirTemp("", "weir")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	return filepath.Join(dir, "s")
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustOpen[S Source](t *testing.T, listen func(string, Options) ([]Source, error), address string, o Options) S {
	t.Helper()
	sources, err := listen(address, o)
	must(t, err)
	t.Cleanup(func() { closeAll(sources) })
	return sources[0].(S)
}

func eachStream(t *testing.T, o Options, test func(*testing.T, *streamSource)) {
	t.Run("tcp", func(t *testing.T) { test(t, mustOpen[*streamSource](t, ListenTCP, "127.0.0.1:0", o)) })
	t.Run("unix", func(t *testing.T) { test(t, mustOpen[*streamSource](t, ListenUnix, socketPath(t), o)) })
}

// connect dials s and writes each piece.
func connect(t *testing.T, s Source, pieces ...string) net.Conn {
	t.Helper()
	c, err := net.Dial(s.Endpoint().Network, s.Endpoint().Address)
	must(t, err)
	t.Cleanup(func() { c.Close() })
	must(t, c.SetDeadline(time.Now().Add(patience)))
	write(t, c, pieces...)
	return c
}

func write(t *testing.T, c net.Conn, pieces ...string) {
	t.Helper()
	for _, piece := range pieces {
		_, err := io.WriteString(c, piece)
		must(t, err)
	}
}

func eventually(t *testing.T, s Source, holds func(Stats) bool) {
	t.Helper()
	for end := time.Now().Add(patience); !holds(s.Stats()); time.Sleep(time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("gave up waiting at %+v", s.Stats())
		}
	}
}

// expect waits for the next lines, in whatever payloads they come.
func (r *recorder) expect(t *testing.T, want ...string) {
	t.Helper()
	var got []string
	for len(got) < len(want) {
		got = append(got, splitLines(await(t, r.out))...)
	}
	if !slices.Equal(got, want) {
		t.Fatalf("got %.40q, want %.40q", got, want)
	}
}

// expectNoMore is for after the stop.
func (r *recorder) expectNoMore(t *testing.T) {
	t.Helper()
	if len(r.out) > 0 {
		t.Errorf("also got %.40q", <-r.out)
	}
}
