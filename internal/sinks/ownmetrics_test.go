package sinks

import (
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"testing"
	"time"

	"weir/metric"
)

// flushWithOwn returns a flush of the agent's own figures and some gauges.
func flushWithOwn(gauges ...string) Flush {
	now := time.Now()
	period := metric.Period{Start: now, End: now, Stamp: now, Interval: time.Second}
	var series, own metric.Snapshot
	series.Add(&metric.Point{ID: "statsd.bad_lines_seen", Kind: metric.Counter, Value: 1})
	for _, name := range gauges {
		series.Add(&metric.Point{ID: name, Kind: metric.Gauge, Value: 1})
	}
	own.Add(&metric.Point{ID: "weir.web1.series", Kind: metric.Gauge, Origin: metric.Own, Value: 1})
	blocks := slices.Concat(series.Blocks(period), own.Blocks(period))
	return Flush{Whole: blocks, Part: blocks}
}

func TestAFlushOfOnlyOwnMetricsStillExpiresTotals(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer server.Close()
	for kind, address := range map[string]string{"otlp": server.URL, "prometheus": server.URL + "/write", "scrape": "127.0.0.1:0"} {
		t.Run(kind, func(t *testing.T) {
			cfg := settings(t, fmt.Sprintf("[[sink]]\ntype = %q\naddress = %q\nown_metrics = false", kind, address))
			set, err := Start(cfg, "web1", io.Discard, slog.New(slog.DiscardHandler))
			if err != nil {
				t.Fatal(err)
			}
			defer set.Stop(t.Context())
			for _, gauges := range [][]string{{"a", "b"}, {"a"}, {}} {
				set.Enqueue(flushWithOwn(gauges...))
				if got := set.Stats()[0].Totals.Series; got != len(gauges) {
					t.Errorf("after a flush of %q there are %d series", gauges, got)
				}
			}
		})
	}
}

func TestAClusterWithoutOwnMetrics(t *testing.T) {
	r := newClusterRig(t, "")
	cfg := settings(t, fmt.Sprintf("[[sink]]\ntype = 'graphite'\nroute = 'carbon_ch'\naddresses = [%q, %q]\nown_metrics = false", r.node('a'), r.node('b')))
	set, err := Start(cfg, "web1", io.Discard, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	set.Enqueue(flushWithOwn())
	set.Enqueue(flushWithOwn("a", "b"))
	set.Stop(t.Context())
	r.mu.Lock()
	defer r.mu.Unlock()
	if got := slices.Sorted(maps.Keys(r.received)); !slices.Equal(got, []string{"stats.gauges.a", "stats.gauges.b"}) {
		t.Errorf("the nodes got %q", got)
	}
}

func TestPreviewsLeaveOutWhatTheSinkDoes(t *testing.T) {
	for config, want := range map[string]int{
		"sink = [{type = 'json'}]":                                             2,
		"sink = [{type = 'json', own_metrics = false}]":                        0,
		"sink = [{type = 'json', own_metrics = false}]\nexporter.names = true": 1, // the counter is a sender's
	} {
		if got := Previewers(settings(t, config), "web1")[0].Preview(flushWithOwn().Whole).Rows; len(got) != want {
			t.Errorf("%s: got %v, want %d rows", config, got, want)
		}
	}
}
