package otlp_test

import (
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"weir/flush"
	"weir/internal/sinks/otlp"
	"weir/metric"
)

// largePoints has long descriptions, many attributes, many buckets and many exemplars.
func largePoints() (points []metric.Point) {
	var samples []float64
	var exemplars []metric.Exemplar
	for i := range 1000 {
		v := math.Exp2(float64(i) / 32)
		samples = append(samples, v, -v)
		exemplars = append(exemplars, metric.Exemplar{Value: v, Attachments: "k=" + strings.Repeat("x", 400)})
	}
	wide := timerIn(metric.Layout{Exact: 1}, "", samples...)
	wide.Summary.Weight, wide.Summary.Exemplars = 1<<50, exemplars
	list := ""
	for i := range 100 {
		list += fmt.Sprintf(";k%02d=v", i)
	}
	for i := range 300 {
		points = append(points, described(counter(fmt.Sprint("described", i), 1), metric.Descriptor{Description: strings.Repeat("d", 4000)}))
	}
	for i := range 300 {
		points = append(points, counter(fmt.Sprint("tagged", i, list), 1))
	}
	for i := range 20 {
		wide.ID = fmt.Sprint("wide", i, list)
		points = append(points, wide)
	}
	return points
}

func TestRequestsAreWithinTheLimitAndEachPointArrivesOnce(t *testing.T) {
	points := largePoints()
	for keys, limit := range map[string]int{"": 500_000, "max_request = '128KiB'": 128 << 10} {
		requests := make(chan []byte, len(points))
		var hasFailed atomic.Bool
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, err := gzip.NewReader(r.Body)
			if err != nil || r.URL.Path != "/v1/metrics" || r.Header.Get("Content-Type") != "application/x-protobuf" {
				t.Errorf("a request for %s has the headers %v and the error %v", r.URL, r.Header, err)
				return
			}
			request, _ := io.ReadAll(body)
			if len(requests) == 1 && !hasFailed.Swap(true) {
				w.WriteHeader(http.StatusServiceUnavailable)
				return
			}
			requests <- request
		}))
		setup := setupOf(t, deltas+"max_buckets = 2048\naddress = '"+server.URL+"'\n"+keys)
		transport, _, err := otlp.Kind{}.OpenTransport(setup)
		if err != nil {
			t.Fatal(err)
		}
		sink := flush.StartSink(otlp.Kind{}.NewEncoder(setup), transport, flush.SinkOptions{Log: setup.Log})
		totals, now := otlp.Kind{}.NewTotals(setup, ample()), time.Now()
		sink.Enqueue(totals.Add(pack(metric.Period{Start: now, End: now}, points...), now))
		sink.Enqueue(totals.End())
		sink.Stop(t.Context())
		server.Close()
		close(requests)

		arrived, streams := 0, map[string]bool{}
		for request := range requests {
			if len(request) == 0 || len(request) > limit {
				t.Errorf("with %q a request has %d bytes", keys, len(request))
			}
			for _, p := range decode(t, request) {
				arrived, streams[p.stream] = arrived+1, true
			}
		}
		if arrived != len(points) || len(streams) != len(points) || sink.Stats().Delivered != uint64(len(points)) {
			t.Errorf("with %q, %d points of %d streams arrived and %d count as delivered, want %d", keys, arrived, len(streams), sink.Stats().Delivered, len(points))
		}
	}
}
