package agent

import (
	"bytes"
	"context"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"weir/internal/config"
	"weir/internal/logging"
	"weir/listener"
)

// buffer is text that one goroutine writes and another reads.
type buffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *buffer) take() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	defer b.text.Reset()
	return b.text.String()
}

func settings(t testing.TB, text string) config.Config {
	t.Helper()
	cfg, err := config.Parse("test.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	if cfg.Hostname == "" {
		cfg.Hostname = "web1.example"
	}
	if len(cfg.Sinks) == 0 {
		cfg.Sinks = []config.Sink{config.DefaultSink(config.Graphite)}
	}
	return cfg
}

// rig is a pipeline without sockets, on virtual time.
type rig struct {
	*pipeline
	socket      listener.Stats
	stdout, log buffer
}

func (r *rig) Stats() listener.Stats { return r.socket }

func withRig(t *testing.T, config string, test func(*testing.T, *rig)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(time.Unix(1_800_000_000, 0)))
		r := new(rig)
		r.start(t, config)
		defer func() { r.stop() }()
		test(t, r)
	})
}

func (r *rig) start(t *testing.T, config string) {
	t.Helper()
	var err error
	r.socket = listener.Stats{}
	if r.pipeline, err = newPipeline(settings(t, config), []source{r}, &r.stdout, logging.New(&r.log, slog.LevelInfo)); err != nil {
		t.Fatal(err)
	}
}

func (r *rig) send(datagrams ...string) {
	for _, d := range datagrams {
		r.socket.Datagrams++
		r.readers[0].Payload([]byte(d))
	}
	r.readers[0].Pause()
}

// next waits for the end of the interval, and returns the lines of its flush.
func (r *rig) next() []string {
	r.clock.wait(context.Background())
	r.flush(r.clock.advance(), false)
	synctest.Wait()
	return strings.Split(strings.TrimSuffix(r.stdout.take(), "\n"), "\n")
}

// expect checks that the text has each of the given pieces.
func expect(t *testing.T, text string, pieces ...string) {
	t.Helper()
	for _, piece := range pieces {
		if !strings.Contains(text, piece) {
			t.Errorf("%q is not in:\n%s", piece, text)
		}
	}
}

func (r *rig) Sender() string { return "127.0.0.1:5000" }
