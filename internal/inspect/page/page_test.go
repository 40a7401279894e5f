package page

import (
	"context"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"weir/internal/inspect/accounts"
	"weir/metric"
)

func TestAssets(t *testing.T) {
	p := New(Agent{})
	for path, want := range map[string]string{"/": "text/html", "/assets/app.js": "text/javascript", "/assets/none.js": "", "/other": ""} {
		w := httptest.NewRecorder()
		p.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
		if got := w.Header().Get("Content-Type"); (w.Code == http.StatusNotFound) != (want == "") || !strings.HasPrefix(got, want) {
			t.Errorf("%s: status %d, type %s", path, w.Code, got)
		}
	}
	names, _ := fs.Glob(assets, "assets/*.js")
	for _, name := range names {
		text, _ := assets.ReadFile(name)
		if found := regexp.MustCompile(`(inner|outer|Adjacent)HTML|document\.write`).Find(text); found != nil {
			t.Errorf("%s uses %s, which takes text for markup", name, found)
		}
	}
}

func TestQuery(t *testing.T) {
	const id = "Shop.cart-add.time;host=db:1.a.eu;route=/cart"
	for text, want := range map[string]bool{
		"": true, "SHOP": true, "time shop": true, "shop*time": true, "time*shop": false, "shop other": false,
		"route=/cart": true, "route:/cart": true, "host:db:1": true, "route:/home": false, "cart/add": true, "*": true,
		"shop.*": true, "*.time": true, "shop.*.time": true, "shop.*me": false, "shop.**me": true, "t*.x": false, "t*e;host=*.eu": true,
		"p.c*.time;host=*eu": true, "shop.*.*.time": false,
	} {
		if got := parseQuery(text).matches(id); got != want {
			t.Errorf("%q matches: %v", text, got)
		}
	}
}

func TestScale(t *testing.T) {
	for name, want := range map[string]scale{
		"":        {"", "", 1, ""},
		"ms":      {"ms", "s", 0.001, ""},
		"min":     {"M", "s", 60, ""},
		"KiB/s":   {"KiB/s", "B", 1024, "/s"},
		"MBy":     {"MB", "B", 1e6, ""},
		"Mbps":    {"Mb/s", "b", 1e6, "/s"},
		"{req}/s": {"req/s", "req", 1, "/s"},
		"1/s":     {"1/s", "", 1, "/s"},
		"kW":      {"kW", "W", 1000, ""},
		"dB":      {"dB", "dB", 1, ""},
		"apples":  {"apples", "apples", 1, ""},
	} {
		if got := scaleOf(name); got.Base != want.Base || got.Factor != want.Factor || got.Per != want.Per {
			t.Errorf("%q: got %+v, want %+v", name, got, want)
		}
	}
}

func TestHistogramHasEveryValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, next := range map[string]func() float64{
		"equal": func() float64 { return 7 }, "signed": random.NormFloat64, "long tail": random.ExpFloat64,
		"vast": func() float64 { return (2*random.Float64() - 1) * math.MaxFloat64 },
	} {
		for _, n := range []uint64{1, 100, 5000} {
			d := metric.NewDistribution(&metric.Layout{Exact: 1024})
			for range n {
				d.Add(next(), 1)
			}
			var s metric.Summary
			d.Summarise(&s)
			s.Settle()
			h := histogramOf(&s)
			var sum uint64
			for _, count := range h.Counts {
				sum += count
			}
			if sum != n || !slices.IsSorted(h.Edges) || len(h.Edges) != len(h.Counts)+1 || h.Counts[0] == 0 && name != "vast" {
				t.Errorf("%d %s values: %+v", n, name, h)
			}
		}
	}
}

// gauges returns a flush of n series with one value.
func gauges(n int, value float64) []*metric.Block {
	var s metric.Snapshot
	for i := range n {
		s.Add(&metric.Point{ID: fmt.Sprint(strings.Repeat("g", 1000), i), Kind: metric.Gauge, Value: value})
	}
	return s.Blocks(metric.Period{End: time.Now()})
}

func pastOf(h *history, i int) (values []number) {
	readings, _ := h.follow(key{fmt.Sprint(strings.Repeat("g", 1000), i), metric.Gauge})
	for _, r := range readings {
		values = append(values, r.Value)
	}
	return values
}

func TestHistoryKeepsToItsLimits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var h history
		record := func(blocks []*metric.Block) { h.record(blocks, maxHistory, func() []*metric.Block { return nil }) }
		expect := func(series int, want ...number) {
			t.Helper()
			if got := pastOf(&h, series); !slices.Equal(got, want) || h.size() > maxHistory {
				t.Errorf("series %d has %v, want %v, in %d bytes", series, got, want, h.size())
			}
		}
		for value := range 4 {
			record(gauges(3000, float64(value))) // two fit
		}
		expect(1, 2, 3)
		record(gauges(9000, 4)) // none fits
		expect(1, 2, 3, 4)
		expect(2)
		if !h.isTooLarge() {
			t.Error("the page is not told that the flushes are too large")
		}
		time.Sleep(watchFor + time.Second)
		record(gauges(9000, 5))
		expect(1)

		for value := range 2 * maxFlushes {
			record(gauges(2, float64(value)))
			pastOf(&h, 1+value%2*value)
		}
		if n := len(pastOf(&h, 1)); n != maxFlushes || len(h.flushes) != maxFlushes || len(h.watches) != maxWatches {
			t.Errorf("%d readings, %d flushes, %d watches", n, len(h.flushes), len(h.watches))
		}
	})
}

func TestTrendIsThereBeforeAnybodyLooks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := New(Agent{Stats: func() accounts.Stats { return accounts.Stats{Series: 3} }})
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour+time.Second)
		defer cancel()
		p.Run(ctx)
		all := p.trend.after(0)
		last := all[len(all)-1]
		if span := time.Duration(last.Time-all[0].Time) * time.Millisecond; span != 15*time.Minute || last.Series != 3 {
			t.Errorf("the samples span %v and end with %+v", span, last)
		}
		if fresh := p.trend.after(last.Number - 2); len(fresh) != 2 {
			t.Errorf("got %d fresh samples, want 2", len(fresh))
		}
	})
}
