package agent

import (
	"encoding/json"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"
)

type pageList struct {
	Senders, Own, Names int
	IsOwn               bool `json:"is_own"`
	Previous, Next      string
	Groups              []struct {
		ID             string
		Series         int
		Kinds, Varying []string
	}
	Rows []struct{ ID string }
}

func (r *rig) list(t *testing.T, query string) (l pageList) {
	t.Helper()
	err := json.Unmarshal([]byte(r.browse(t, "/page/list?"+query)), &l)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func (l pageList) groupIDs() (ids []string) {
	for _, g := range l.Groups {
		ids = append(ids, g.ID)
	}
	return ids
}

func (l pageList) rowIDs() (ids []string) {
	for _, r := range l.Rows {
		ids = append(ids, r.ID)
	}
	return ids
}

func TestPageGroupsByName(t *testing.T) {
	withRig(t, "shards = 3", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		// Each is counted once, though it is live or waiting, and in up to three flushes.
		for flushes := range 4 {
			r.send("hits:1|c|#env:prod,route:a", "hits:1|c|#env:prod,route:b,canary:1", "hits:1|g|#env:prod,route:a",
				"zone:1|g|#k:v", "path 1 1700000000", "path 2 1700000010")
			l := r.list(t, "")
			same(t, fmt.Sprint(l.Senders, l.Groups, l.Rows),
				"5 [{hits;env=prod 3 [counter gauge] [canary route]} {path 1 [gauge] []} {zone;k=v 1 [gauge] []}] [{path} {zone;k=v}]")
			if (l.Own > 0) != (flushes > 0) {
				t.Errorf("%d own series after %d flushes", l.Own, flushes)
			}
			r.next()
		}
		same(t, fmt.Sprint(r.list(t, "name=hits&q=route:b").Rows), "[{hits;canary=1;env=prod;route=b}]")
		own := r.list(t, "own=1").groupIDs()
		isSenders := func(id string) bool { return !strings.HasPrefix(id, "weir.") && !strings.HasPrefix(id, "statsd.") }
		if slices.ContainsFunc(own, isSenders) || !slices.Contains(own, "statsd.packets_received") {
			t.Errorf("the agent's own are %v", own)
		}
		if l := r.list(t, "q=stats_counts.statsd.packets_received"); !l.IsOwn || l.Own != 1 {
			t.Errorf("a search for one of the agent's own gives %+v", l)
		}
	})
}

// expectPages follows the cursors through want, and back to the first page.
func (r *rig) expectPages(t *testing.T, query string, items func(pageList) []string, want []string) (last pageList) {
	t.Helper()
	pages := slices.Collect(slices.Chunk(want, 50))
	at := ""
	for _, page := range pages {
		last = r.list(t, query+"&after="+url.QueryEscape(at))
		same(t, fmt.Sprint(items(last)), fmt.Sprint(page))
		at = last.Next
	}
	at = last.Previous
	for _, page := range slices.Backward(pages[:len(pages)-1]) {
		l := r.list(t, query+"&before="+url.QueryEscape(at))
		same(t, fmt.Sprint(items(l)), fmt.Sprint(page))
		at = l.Previous
	}
	same(t, at, "")
	return last
}

func TestPagePagesThroughNamesAndSeries(t *testing.T) {
	for _, count := range []int{120, 2120} { // more than a table returns
		withRig(t, "shards = 3", func(t *testing.T, r *rig) {
			r.page = r.newPage()
			var names, series []string
			for i := range count {
				names = append(names, fmt.Sprintf("n%04d", i))
				r.send(names[i] + ":1|g")
			}
			for i := range 130 {
				series = append(series, fmt.Sprintf("wide;user=%03d", i))
				r.send(series[i] + ":1|g")
			}
			same(t, r.expectPages(t, "", pageList.groupIDs, append(names, "wide")).Next, "")
			same(t, r.expectPages(t, "name=wide", pageList.rowIDs, series).Next, "")
			if count == 120 {
				r.expectPages(t, "sort=series", pageList.groupIDs, append([]string{"wide"}, names...))
			}
			same(t, fmt.Sprint(r.list(t, "sort=series").Groups[0]), "{wide 130 [gauge] [user]}")
			for _, cursor := range []string{"after=x", "before=+", "name=wide&before=x+y", "sort=series&after=-1+z"} {
				same(t, fmt.Sprint(r.list(t, cursor).Names > 0), "true")
			}
		})
	}
}

func TestPageFindsFlushedNames(t *testing.T) {
	const cart, home = "api.time;route=/cart", "api.time;route=/home"
	for _, sink := range []string{
		`{type = "prometheus", address = "https://example.com/write", histograms = "classic", buckets = [0.5, 1]}`,
		`{type = "scrape", address = "127.0.0.1:9102", buckets = [0.5, 1]}`,
	} {
		withRig(t, "shards = 2", func(t *testing.T, r *rig) {
			r.page = r.newPage()
			r.send("worker.balance:5|g", "worker.balance:1|c", "worker:1|g", "shop.http.requests:1|c|#code:200", "shop.http.requests:1|c|#code:500",
				"api.time:5|ms|#route:/cart", "api.time:5|ms|#route:/home", "disk:1|g|#unit:KiB,mtype:gauge", "disk:1|g|#unit:s,mtype:gauge")
			r.next()
			r.next() // so that the timers are idle
			cfg := settings(t, `sink = [{type = "graphite", address = "127.0.0.1:2003"}, `+sink+`]`)
			r.config.Store(&cfg)
			for query, want := range map[string][]string{
				"stats.gauges.worker.balance":                     {"worker.balance"},
				"stats.timers.api.time.upper_90;route=/cart":      {cart},
				"stats.timers.api.time.upper_90 hom":              {home},
				"shop_http_requests_total":                        {"shop.http.requests;code=200", "shop.http.requests;code=500"},
				`shop_http_requests_total{job="weir",code="500"}`: {"shop.http.requests;code=500"},
				`api_time_seconds_bucket{route="/cart"}`:          {cart},
				`api_time_seconds_bucket{le="1.0"}`:               {cart, home},
				"disk_bytes":                                      {"disk;mtype=gauge;unit=KiB"},
				"stats.timers.worker.balance":                     nil,
				"stats.timers.api.time.upper_95":                  nil,
				`api_time_seconds_bucket{le="7"}`:                 nil,
				`api_time_seconds_count{route="cart"}`:            nil,
			} {
				if got := r.list(t, "q="+url.QueryEscape(query)).rowIDs(); !slices.Equal(got, want) {
					t.Errorf("%s finds %v, want %v, with %s", query, got, want, sink)
				}
			}
		})
	}
}

func TestPageFindsEveryGraphiteName(t *testing.T) {
	for _, sink := range []string{
		"", `naming = "dotted"`, `naming = "carbon2"`, `host_in_names = "prefix"`, `host_in_names = "tag"`, `legacy_namespace = false`,
	} {
		withRig(t, "[[sink]]\ntype = \"graphite\"\naddress = \"-\"\n"+sink, func(t *testing.T, r *rig) {
			r.page = r.newPage()
			r.send("zed.time:5:6|ms|#route:/a.b,http.verb:GET", "zed.time:5|ms|#route:/c,http.verb:GET", "zed-Hits:1|c", "zed.users:a|s|#city:東京",
				"zed.size:3|c|#unit:B,mtype:count", "zed.path 4 1700000000")
			flushed := slices.DeleteFunc(r.next(), func(line string) bool { return !strings.Contains(line, "zed") })
			if len(flushed) < 20 {
				t.Fatalf("%s: flushed only %v", sink, flushed)
			}
			for _, line := range flushed {
				fields := strings.Fields(line)
				name := strings.Join(fields[:len(fields)-2], " ")
				if got := r.list(t, "q="+url.QueryEscape(name)).rowIDs(); len(got) != 1 {
					t.Errorf("%s: %s finds %v", sink, name, got)
				}
			}
		})
	}
}
