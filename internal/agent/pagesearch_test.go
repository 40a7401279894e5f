package agent

import (
	"fmt"
	"math/rand/v2"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// search returns the IDs that a query finds, after a "~" if they are only the closest.
func (r *rig) search(t *testing.T, query string) string {
	t.Helper()
	query = "q=" + url.QueryEscape(query)
	l := r.list(t, query)
	var ids []string
	if l.IsApproximate {
		ids = append(ids, "~")
	}
	for _, id := range l.groupIDs() {
		ids = append(ids, r.list(t, query+"&name="+url.QueryEscape(nameOfID(id))).rowIDs()...)
	}
	return strings.Join(ids, " ")
}

func withShop(t *testing.T, sinks string, want map[string]string) {
	t.Helper()
	withRig(t, "shards = 2", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.send("worker.balance:5|g", "worker.balance:1|c", "worker:1|g", "shop.http.requests:1|c|#code:200", "shop.http.requests:1|c|#code:500",
			"api.time:5|ms|#route:/cart", "api.time:5|ms|#route:/home", "disk:1|g|#unit:KiB,mtype:gauge", "disk:1|g|#unit:s,mtype:gauge",
			"worker.relayed 1 1700000000")
		r.next()
		r.next() // so that the timers are idle
		cfg := settings(t, "sink = ["+sinks+"]")
		r.config.Store(&cfg)
		for query, want := range want {
			if got := r.search(t, query); got != want {
				t.Errorf("%s finds %q, want %q, with %s", query, got, want, sinks)
			}
		}
	})
}

const (
	cartTime, homeTime = "api.time;route=/cart", "api.time;route=/home"
	requests200        = "shop.http.requests;code=200"
	requests500        = "shop.http.requests;code=500"
	allTimes           = cartTime + " " + homeTime
	allRequests        = requests200 + " " + requests500
)

func TestPageFindsGraphiteQueries(t *testing.T) {
	withShop(t, `{type = "graphite", address = "127.0.0.1:2003"}`, map[string]string{
		"stats.gauges.worker.balance":                "worker.balance",
		"stats.gauges.worker":                        "worker",
		"stats.timers.api.time.upper_90;route=/cart": cartTime,
		"stats.timers.api.time.upper_90;route=/h*":   homeTime,
		"stats.timers.api.time.upper_90 hom":         homeTime,
		"stats.timers.api.time.upper_90;route=":      allTimes,
		"stats.gauges.worker 1 1800000010":           "worker",
		"stats.gauges.statsd.*_lag":                  "statsd.timestamp_lag",
		// Parts
		"stats.gauges.work": "worker worker.balance",
		"uges.worker.bal":   "worker.balance",
		"time.upper_90":     allTimes,
		"stats.timers.":     allTimes,
		"shop_http":         allRequests,
		// Globs and functions
		"stats.*;code=200":                                              requests200,
		"stats.gauges.worker.*":                                         "worker.balance",
		"stats.timers.*.*.upper_{90,99}":                                allTimes,
		"stats_counts.{shop,worker}.[a-z]*":                             "worker.balance",
		"stats_counts.{shop,worker}.**":                                 allRequests + " worker.balance",
		"stats.timers.$service.tim?.mean":                               allTimes,
		`alias(asPercent(100, stats_counts.${app}.http.*), "requests")`: allRequests,
		"seriesByTag('name=stats.shop.http.requests', 'code=~5')":       requests500,
		// Names that are not flushed
		"stats.timers.api.time.upper_95":    "~ " + allTimes,
		"eu.web1.stats.timers.worker.mean":  "~ worker",
		"stats.gauges.worker.relayed":       "~ worker.relayed",
		"stats.timers.*.upper_95":           "",
		"stats.gauges.queue.depth":          "",
		"stats.timers.api.time;route=/none": "",
	})
}

func TestPageTakesAStarInAPathForOneNode(t *testing.T) {
	withRig(t, "shards = 2", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.send("shop.foo:1|c", "shop.eu-west.foo:1|c", "shop.eu.west.foo:1|c", "shop.eu.west.a.foo:1|c", "shop.eu.west.time:1|ms")
		const all = "shop.eu-west.foo shop.eu.west.a.foo shop.eu.west.foo shop.eu.west.time shop.foo"
		for query, want := range map[string]string{
			"stats.*.foo":                "shop.foo",
			"stats.*.*.foo":              "shop.eu-west.foo",
			"sumSeries(stats.*.*.*.foo)": "shop.eu.west.foo",
			"stats.shop.*":               "shop.foo",
			"stats.shop.eu.????.foo":     "shop.eu.west.foo",
			"shop.*.foo":                 "shop.eu-west.foo",
			"stats.shop.$place.foo":      "shop.eu-west.foo shop.eu.west.a.foo shop.eu.west.foo",
			"stats.**.west.*.foo":        "shop.eu.west.a.foo",
			"stats.timers.*":             "shop.eu.west.time", // the start of a path
			"stats.timers.*.mean":        "~ shop.eu.west.time",
			"shop*":                      all,
			"shop.*":                     all,
			"stats*":                     all,
			"shop*time":                  "shop.eu.west.time",
		} {
			if got := r.search(t, query); got != want {
				t.Errorf("%s finds %q, want %q", query, got, want)
			}
		}
	})
}

func TestPageFindsPrometheusQueries(t *testing.T) {
	for _, sink := range []string{
		`{type = "prometheus", address = "https://example.com/write", histograms = "classic", buckets = [0.5, 1]}`,
		`{type = "scrape", address = "127.0.0.1:9102", buckets = [0.5, 1]}`,
	} {
		withShop(t, sink+`, {type = "json", address = "-"}`, map[string]string{
			"shop_http_requests_total":                        allRequests,
			`shop_http_requests_total{job="weir",code="500"}`: requests500,
			`shop_http_requests_total{code != '500'}`:         requests200,
			`shop_http_requests_total{code!~"5\\d{2}|4.."}`:   requests200,
			`shop_http_requests_total{code=~"$code"}`:         allRequests,
			`shop_http_requests_total{code="2`:                requests200,
			`shop_http_requests_total{code=~"(5"}`:            allRequests,
			`{"shop.http.requests", code!="500"}`:             requests200,
			`{__name__=~"(api|web)_.+_sum",route="/home"}`:    homeTime,
			`{code="200"}`:                                 requests200,
			`api_time_seconds_bucket{route="/cart"}`:       cartTime,
			`api_time_seconds_bucket{le="1.0"}`:            allTimes,
			"disk_bytes":                                   "disk;mtype=gauge;unit=KiB",
			"requests_tot":                                 allRequests,
			"_count":                                       allTimes,
			"shop_http_requests_total > 5":                 allRequests,
			`shop_http_requests_total{code="500"} 12`:      requests500,
			"..._bucket":                                   allTimes,
			"time_seconds_count":                           allTimes,
			`api_time_seconds_bucket{le="7"}`:              "~ " + allTimes,
			`shop_http_requests_total{pod="a",code="200"}`: "~ " + requests200,
			`api_time_seconds_count{route="cart"}`:         "",
			"job=backup":                                   "",

			`sum by (code) (rate(shop_http_requests_total{code=~"5.."}[5m])) / 60`:                  requests500,
			`histogram_quantile(0.9, sum(rate(api_time_seconds_bucket[$__rate_interval])) by (le))`: allTimes,
		})
	}
}

// A native histogram has no _bucket, and the store behind an OTLP sink adds suffixes of its own.
func TestPageFindsTheSeriesOfANameThatNoSinkWrites(t *testing.T) {
	for _, sink := range []string{`{type = "prometheus", address = "https://example.com/write"}`, `{type = "otlp", address = "https://example.com"}`} {
		withShop(t, sink, map[string]string{
			`api_time_seconds_bucket{route="/cart",le="1"}`: "~ " + cartTime,
			"api_time_milliseconds_count":                   "~ " + allTimes,
		})
	}
}

// One series is previewed for many. Here the flush itself says what each query should find.
func TestPageSearchAgreesWithTheFlush(t *testing.T) {
	withRig(t, "shards = 2", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		random := rand.New(rand.NewPCG(1, 2))
		words := []string{"db", "dbs", "adb", "web", "w1", "w11", "count", "x-y", "x_y"}
		for i := range 40 {
			var name []string
			for range 1 + random.IntN(3) {
				name = append(name, words[random.IntN(len(words))])
			}
			r.send(fmt.Sprintf("%s:1|%s|#id:%02d", strings.Join(name, "."), []string{"c", "g", "ms"}[i%3], i))
		}
		flushed := slices.DeleteFunc(r.next(), func(line string) bool { return !strings.Contains(line, ";id=") })
		slices.Sort(flushed) // their order depends on a seed
		ids := regexp.MustCompile(`id=\d+`)
		for range 60 {
			path, _, _ := strings.Cut(flushed[random.IntN(len(flushed))], ";")
			from := len("stats") + random.IntN(len(path)-len("stats"))
			to := from + random.IntN(len(path)-from+1)
			wildcard, text := "*", "[^.;\n]*"
			if strings.Contains(path[from:to], ".") {
				wildcard, text = "**", "[^;\n]*"
			}
			pattern := regexp.MustCompile("(?m)^" + regexp.QuoteMeta(path[:from]) + text + regexp.QuoteMeta(path[to:]) + `;id=\d+`)
			want := ids.FindAllString(strings.Join(pattern.FindAllString(strings.Join(flushed, "\n"), -1), " "), -1)
			query := path[:from] + wildcard + path[to:]
			got := ids.FindAllString(r.search(t, query), -1)
			slices.Sort(got)
			slices.Sort(want)
			if want = slices.Compact(want); !slices.Equal(got, want) {
				t.Errorf("%s finds %v, want %v", query, got, want)
			}
		}
	})
}

func TestPageFindsAGlobAmongManyNames(t *testing.T) {
	withRig(t, "shards = 2", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		for i := range 3000 {
			r.send(fmt.Sprintf("session.u%d.age:1|g|#host:h%[1]d", i), fmt.Sprintf("session.u%d.age:1|c", i))
		}
		l := r.list(t, "q=stats.gauges.session.*.age")
		same(t, fmt.Sprint(l.Senders, l.IsPartial), "3000 false")
	})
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

func TestPageSearchKeepsTheAgentsOwnApart(t *testing.T) {
	withRig(t, "", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.send("jobs:1|c", "depth:1|g")
		r.next()
		r.next()
		same(t, r.search(t, "stats*"), "depth jobs") // though statsd.packets_received has the word
		same(t, fmt.Sprint(r.list(t, "own=1&q=stats.gauges.**").groupIDs()), "[statsd.timestamp_lag]")
	})
}
