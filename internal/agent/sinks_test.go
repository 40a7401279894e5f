package agent

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"weir/internal/config"
	"weir/metric"
)

// sinkRig runs JSON sinks against a server that is down for paths under /dead.
type sinkRig struct {
	*sinkSet
	t             *testing.T
	url, state    string
	log, received buffer
}

func newSinkRig(t *testing.T) *sinkRig {
	r := &sinkRig{t: t, state: t.TempDir()}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		if strings.HasPrefix(request.URL.Path, "/dead") {
			w.WriteHeader(http.StatusServiceUnavailable)
		} else {
			fmt.Fprintf(&r.received, "%s=%d ", request.URL.Path, strings.Count(string(body), "\n"))
		}
	}))
	t.Cleanup(server.Close)
	r.url = server.URL
	return r
}

func (r *sinkRig) config(paths string) config.Config {
	cfg := settings(r.t, "")
	cfg.State, cfg.Sinks = r.state, nil
	for path := range strings.FieldsSeq(paths) {
		c := config.DefaultSink(config.JSON)
		c.Address = r.url + "/" + path
		cfg.Sinks = append(cfg.Sinks, c)
	}
	return cfg
}

func (r *sinkRig) start(paths string) {
	var err error
	if r.sinkSet, err = startSinks(r.config(paths), "web1", io.Discard, slog.New(slog.NewTextHandler(&r.log, nil))); err != nil {
		r.t.Fatal(err)
	}
}

func (r *sinkRig) reload(paths string) {
	commit, _, err := r.prepare(r.config(paths), "web1")
	if err != nil {
		r.t.Fatal(err)
	}
	commit()
}

func (r *sinkRig) halt() {
	ctx, cancel := context.WithTimeout(r.t.Context(), time.Minute)
	defer cancel()
	r.stop(ctx)
}

func (r *sinkRig) restart(paths string) {
	r.halt()
	r.start(paths)
}

func (r *sinkRig) flushPoint() {
	var s metric.Snapshot
	s.Add(&metric.Point{ID: "a", Kind: metric.Gauge})
	r.enqueue(outgoing{part: s.Blocks(metric.Period{End: time.Now(), Interval: time.Second})})
}

func TestBacklogsFollowTheirSinks(t *testing.T) {
	for name, change := range map[string]func(*sinkRig, string){"reload": (*sinkRig).reload, "restart": (*sinkRig).restart} {
		t.Run(name, func(t *testing.T) {
			r := newSinkRig(t)
			r.start("dead-secret1")
			r.flushPoint()
			change(r, "dead-secret2 dead-secret1")
			r.flushPoint()
			change(r, "dead-secret1 dead-secret2")
			if s := r.stats(); s[0].Queued != 2 || s[1].Queued != 1 || name == "reload" && s[0].id != "1" {
				t.Errorf("after reordering: %+v", s)
			}
			labels, _ := filepath.Glob(filepath.Join(r.state, "spool", "*", "label"))
			for _, path := range labels {
				if text, _ := os.ReadFile(path); strings.Contains(path+string(text), "secret") {
					t.Errorf("%s shows the URL", path)
				}
			}
			change(r, "one two")
			r.halt()
			expect(t, r.received.take(), "/one=2 ", "/two=1 ")
		})
	}
}

func TestARemovedSinkKeepsItsSpool(t *testing.T) {
	r := newSinkRig(t)
	r.start("dead")
	r.flushPoint()
	r.reload("")
	r.reload("dead") // perhaps while it is still leaving
	r.reload("")
	r.halt()
	expect(t, r.log.take(), "removed a sink", "undelivered=1")
	r.start("")
	expect(t, r.log.take(), "no sink claims a spool", "json-1")
	r.reload("back")
	r.reload("")
	r.halt()
	expect(t, r.received.take(), "/back=1 ")
	if left, _ := os.ReadDir(filepath.Join(r.state, "spool")); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestAnAbortedOrFailedPrepareChangesNothing(t *testing.T) {
	r := newSinkRig(t)
	r.start("old")
	cfg := r.config("new other")
	cfg.Sinks[1].Address = filepath.Join(r.state, "missing", "out")
	_, abort, err := r.prepare(r.config("new"), "web1")
	if err != nil {
		t.Fatal(err)
	}
	abort()
	_, _, err = r.prepare(cfg, "web1")
	expect(t, fmt.Sprint(err), "cannot open the json sink")
	r.flushPoint()
	r.halt()
	expect(t, r.received.take(), "/old=1 ")
}
