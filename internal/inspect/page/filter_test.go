package page

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"weir/internal/sinks"
	"weir/internal/testkit"
	"weir/metric"
)

func TestFlushedNamesAreOnlyNames(t *testing.T) {
	now := time.Now()
	period := metric.Period{Start: now.Add(-time.Second), End: now, Stamp: now, Interval: time.Second}
	falling := metric.Point{ID: "hits", Kind: metric.Counter, Value: -1} // its total has a row, and so has the note that the fall is left out
	for _, c := range []struct {
		sink, address string
		point         metric.Point
		want          []string
	}{
		{"json", "-", metric.Point{ID: "(left out)", Kind: metric.Gauge}, []string{"(left out)"}},
		{"prometheus", "http://127.0.0.1/write", falling, []string{`hits_total{instance="web1"}`}},
		{"otlp", "http://127.0.0.1", falling, []string{"hits"}},
		{"scrape", "127.0.0.1:0", falling, []string{"hits_total"}},
	} {
		cfg := testkit.Settings(t, fmt.Sprintf("sink = [{type = %q, address = %q}]", c.sink, c.address))
		if got := flushedNames(&c.point, period, sinks.Previewers(cfg, "web1")); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", c.sink, got, c.want)
		}
	}
}
