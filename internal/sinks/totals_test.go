package sinks

import (
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"weir/metric"
)

// The receiver answers nothing until the markers are queued, so the last flush still waits then.
func TestStaleMarkersDoNotPushTheLastFlushOutOfTheQueue(t *testing.T) {
	for _, kind := range []string{"otlp", "prometheus"} {
		t.Run(kind, func(t *testing.T) {
			release := make(chan struct{})
			server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-release }))
			defer server.Close()
			cfg := settings(t, fmt.Sprintf("[[sink]]\ntype = %q\naddress = %q\nqueue_size = '64KiB'\ntotals_size = '64MiB'", kind, server.URL+"/write"))
			set, err := Start(cfg, "web1", io.Discard, slog.New(slog.DiscardHandler))
			if err != nil {
				t.Fatal(err)
			}
			var snapshot metric.Snapshot
			for i := range 20000 {
				snapshot.Add(&metric.Point{ID: fmt.Sprint("gauge", i), Kind: metric.Gauge, Value: 1})
			}
			now := time.Now()
			blocks := snapshot.Blocks(metric.Period{Start: now.Add(-time.Second), End: now, Stamp: now, Interval: time.Second})
			set.Enqueue(Flush{Part: blocks, Whole: blocks})
			s := set.current()[0]
			s.markStale()
			close(release)
			set.Stop(t.Context())
			if got := s.Stats(); got.Delivered != 40000 || got.Discarded != 0 {
				t.Errorf("%d points are delivered and %d discarded, want 40000 and 0", got.Delivered, got.Discarded)
			}
		})
	}
}
