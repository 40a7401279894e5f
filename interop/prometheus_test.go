package interop

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const classicSink = "histograms = 'classic'"

// withEachStore gives a test each store, with the sink's keys that suit it.
func withEachStore(t *testing.T, test func(t *testing.T, store *promStore, inSink string)) {
	t.Parallel()
	t.Run("prometheus", func(t *testing.T) {
		t.Parallel()
		test(t, startPrometheus(t, promFeatures), "")
	})
	t.Run("victoria-metrics", func(t *testing.T) {
		t.Parallel()
		test(t, startVictoriaMetrics(t), classicSink)
	})
}

func TestRemoteWriteValues(t *testing.T) {
	withEachStore(t, func(t *testing.T, store *promStore, inSink string) {
		agent := startPromAgent(t, promSettings(store, "web1", "[[view]]\nmatch = 'rows'\ncumulative = true", inSink))
		agent.send(t,
			"shop.hits:3|c|#env:prod", "shop.hits:1|c|@0.1|#env:prod", "rows:2|c", "users:a|s", "queue.depth:7|g|#http.route:/ü,instance:db",
			"disk.unit=MiB.mtype=gauge:2|g", "link.unit=Mb/s.mtype=gauge:8|g", "sent.unit=kB.mtype=counter:5|g",
			"api.time:100|ms|@0.25", "api.time:2000|ms|@0.25", "api.time:0|ms|@0.25", "offset:-3|d", "offset:5|d",
			"a.b:1|g", "a_b:2|g", "a-b:4|g", "a.b:8|c", "a.b.total:16|g", "api.time.seconds.count:32|g",
			fmt.Sprintf("a.b 64 %d", time.Now().Unix()-20), "ancient 1 1000000000")
		agent.awaitFlushOf(t, 19)
		agent.send(t, "shop.hits:2|c|#env:prod", "rows:3|c")
		want := map[string]float64{
			`shop_hits_total{env="prod",instance="web1"}`: 15, `min_over_time(shop_hits_total[5m])`: 0, `resets(shop_hits_total[5m])`: 0,
			`rows_total`: 5, `min_over_time(rows_total[5m])`: 0, `max_over_time(users[5m])`: 1,
			`queue_depth{http_route="/ü",exported_instance="db",instance="web1"}`: 7,
			`disk_bytes`: 2 << 20, `link_bytes_per_second`: 1e6, `sent_bytes_total`: 5000,
			`a_b{weir_id=""}`: 1, `sum(a_b)`: 71, `sum(a_b_total)`: 24, `api_time_seconds_count{weir_id!=""}`: 32,
			`weir_lines_aggregated_total`: 21,
		}
		if inSink == classicSink {
			maps.Copy(want, map[string]float64{
				`api_time_seconds_bucket{le="0.05"}`: 4, `api_time_seconds_bucket{le="0.1"}`: 8, `api_time_seconds_bucket{le="+Inf"}`: 12,
				`api_time_seconds_count{weir_id=""}`: 12, `api_time_seconds_sum`: 8.4, `offset_sum`: 2,
			})
		} else {
			maps.Copy(want, map[string]float64{
				`histogram_count(api_time_seconds)`: 12, `histogram_sum(api_time_seconds)`: 8.4,
				`histogram_quantile(1, api_time_seconds)`: 2, `histogram_fraction(0.098, 0.102, api_time_seconds)`: 1.0 / 3,
				`histogram_fraction(-3.04, -2.96, offset)`: 0.5, `histogram_fraction(4.94, 5.06, offset)`: 0.5,
			})
		}
		store.awaitValues(t, want)
		agent.expectNoDiscards(t)
	})
}

// A series without a marker would be found for five minutes, far longer than a test waits.
func TestRemoteWriteMarksSeriesStale(t *testing.T) {
	withEachStore(t, func(t *testing.T, store *promStore, inSink string) {
		agent := startPromAgent(t, promSettings(store, "web1", "[counters]\nexpire = '1s'\n[timers]\nexpire = '1s'", inSink))
		agent.send(t, "brief:1|c", "brief:1|ms", "lasting:1|g")
		store.awaitValues(t, map[string]float64{`max_over_time(brief_total[5m])`: 1})
		store.awaitValues(t, map[string]float64{`absent({__name__=~"brief.*"})`: 1, `lasting`: 1})
		agent.expectNoDiscards(t)
		agent.stop(t)
		store.awaitValues(t, map[string]float64{`absent({instance="web1"})`: 1})
	})
}

func TestAReloadEndsTheSeriesThatItRenames(t *testing.T) {
	withEachStore(t, func(t *testing.T, store *promStore, inSink string) {
		agent := startPromAgent(t, promSettings(store, "old", "", inSink))
		reload := func(host, inSink string) {
			must(t, os.WriteFile(agent.file, []byte(promSettings(store, host, "", inSink)), 0o600))
			agent.signal(t, syscall.SIGHUP)
		}
		agent.send(t, "jobs:3|c", "api.time:30|ms")
		store.awaitValues(t, map[string]float64{`jobs_total{instance="old"}`: 3})
		agent.awaitFlushOf(t, 2)
		reload("new", inSink)
		store.awaitValues(t, map[string]float64{`absent({instance="old"})`: 1, `jobs_total{instance="new"}`: 3})
		if inSink != classicSink {
			reload("new", classicSink)
			store.awaitValues(t, map[string]float64{`absent(api_time_seconds)`: 1, `api_time_seconds_count`: 1})
			reload("new", inSink)
			store.awaitValues(t, map[string]float64{`absent({__name__=~"api_time_seconds_.+"})`: 1, `histogram_count(api_time_seconds)`: 1})
		}
		agent.expectNoDiscards(t)
	})
}

func TestVictoriaMetricsDropsNativeHistogramsWithoutAnError(t *testing.T) {
	t.Parallel()
	store := startVictoriaMetrics(t)
	agent := startPromAgent(t, promSettings(store, "web1", "", ""))
	agent.send(t, "api.time:30|ms")
	agent.awaitFlushOf(t, 1)
	agent.send(t, "later:1|g")
	store.awaitValues(t, map[string]float64{`later`: 1})
	store.awaitValues(t, map[string]float64{`absent({__name__=~"api.*"})`: 1})
	agent.expectNoDiscards(t)
}

func TestPrometheusKeepsExemplars(t *testing.T) {
	t.Parallel()
	store := startPrometheus(t, promFeatures)
	for host, inSink := range map[string]string{"native": "", "classic": classicSink} {
		agent := startPromAgent(t, promSettings(store, host, "", inSink))
		agent.send(t, "api.time:700|ms|#trace_id:slow,span_id:1|x:note="+strings.Repeat("long", 40), "api.time:20|ms|#trace_id:quick|x:user.name=J%C3%B6rg")
		want := []string{" 0.02 map[trace_id:quick user_name:Jörg]", " 0.7 map[span_id:1 trace_id:slow]"}
		if inSink == classicSink {
			want = []string{"0.025" + want[0], "1" + want[1]}
		}
		store.awaitExemplars(t, `{instance="`+host+`"}`, want)
	}
}

func TestRemoteWriteReplaysAnOutageAcrossRestarts(t *testing.T) {
	withEachStore(t, func(t *testing.T, store *promStore, inSink string) {
		settings := promSettings(store, "web1", fmt.Sprintf("state = %q", t.TempDir()), inSink)
		agent := startPromAgent(t, settings)
		agent.send(t, "jobs:1|c")
		store.awaitValues(t, map[string]float64{"jobs_total": 1})
		store.stop(t)
		agent.send(t, "jobs:10|c")
		agent.awaitFlushOf(t, 2)
		agent.kill(t)
		agent = startPromAgent(t, settings)
		agent.send(t, "jobs:100|c")
		agent.awaitAccounts(t, "lines", func(got promAccounts) bool { return got.Lines.Aggregated == 1 })
		agent.stop(t)
		store.start(t)
		agent = startPromAgent(t, settings)
		agent.send(t, "jobs:1000|c")
		store.await(t, func() error {
			got, err := store.query("jobs_total[5m]")
			var levels []float64
			for _, s := range got.Values {
				if !math.IsNaN(s[1]) {
					levels = append(levels, s[1])
				}
			}
			// Each start is a reset to zero, so increase() adds up to 1,111.
			if want := []float64{0, 1, 11, 0, 100, 0, 1000}; err == nil && !slices.Equal(slices.Compact(levels), want) {
				err = fmt.Errorf("the counter went through %v, want %v", got.Values, want)
			}
			return err
		})
	})
}

func TestBacklogGoesOnAsClassicBucketsAfterAReload(t *testing.T) {
	t.Parallel()
	store := startPrometheus(t) // without native histograms
	agent := startPromAgent(t, promSettings(store, "web1", "", ""))
	agent.send(t, "api.time:30|ms")
	agent.awaitAccounts(t, "an error", func(got promAccounts) bool { return strings.Contains(got.Sinks[0].LastError, "native histograms") })
	must(t, os.WriteFile(agent.file, []byte(promSettings(store, "web1", "", classicSink)), 0o600))
	agent.signal(t, syscall.SIGHUP)
	agent.send(t, "api.time:40|ms")
	store.awaitValues(t, map[string]float64{`api_time_seconds_bucket{le="0.05"}`: 2, `min_over_time(api_time_seconds_count[5m])`: 0})
	agent.expectNoDiscards(t)
}

func TestNativeHistogramsGiveAFleetsPercentiles(t *testing.T) {
	t.Parallel()
	hosts := []struct {
		name           string
		samples, every int
		median, spread float64
		agent          promAgent
	}{
		{name: "quick", samples: 60_000, every: 1, median: 2, spread: 0.4},
		{name: "sampled", samples: 3000, every: 10, median: 40, spread: 0.7},
		{name: "slow", samples: 1000, every: 1, median: 1500, spread: 1},
	}
	store, random := startPrometheus(t, promFeatures), rand.New(rand.NewPCG(1, 2))
	for i, host := range hosts {
		hosts[i].agent = startPromAgent(t, promSettings(store, host.name, "", ""))
		hosts[i].agent.send(t, "api.time:10|ms")
	}
	// rate() weighs hosts alike only if its range has the same ends for each.
	flushedByAll := func(events int) (at float64) {
		store.awaitValues(t, map[string]float64{"histogram_count(sum(api_time_seconds))": float64(events)})
		store.await(t, func() error {
			got, err := store.query("min(timestamp(api_time_seconds)) == max(timestamp(api_time_seconds))")
			at = got.Value[1]
			return err
		})
		return at
	}
	from := flushedByAll(len(hosts))
	var all []float64
	for _, host := range hosts {
		var lines []string
		for range host.samples {
			v := host.median * math.Exp(host.spread*random.NormFloat64())
			lines = append(lines, fmt.Sprintf("api.time:%v|ms|@%v", v, 1/float64(host.every)))
			all = append(all, slices.Repeat([]float64{v / 1000}, host.every)...)
		}
		host.agent.send(t, lines...)
	}
	to := flushedByAll(len(hosts) + len(all))
	for of, samples := range map[string][]float64{
		"api_time_seconds": append([]float64{0.01, 0.01, 0.01}, all...),
		fmt.Sprintf("rate(api_time_seconds[%.0fms] @ %.3f)", (to-from)*1000+1, to): all,
	} {
		slices.Sort(samples)
		for _, q := range []float64{0.5, 0.9, 0.99, 0.999} {
			got, err := store.query(fmt.Sprintf("histogram_quantile(%v, sum(%s))", q, of))
			must(t, err)
			want := samples[int(math.Ceil(q*float64(len(samples))))-1]
			off := got.Value[1]/want - 1
			t.Logf("quantile %v of %s: %.6g s, and %.6g s of the samples: %+.2f%%", q, of, got.Value[1], want, 100*off)
			if !(math.Abs(off) <= 0.02) {
				t.Error("that is more than 2%")
			}
		}
	}
}

func TestRemoteWriteWithConventionalNamesAndMappings(t *testing.T) {
	withEachStore(t, func(t *testing.T, store *promStore, inSink string) {
		file := writeFile(t, t.TempDir(), "mappings.yml", `mappings:
- {match: 'job.*.time', name: job_time, labels: {kind: $1}}
- {match: 'db.time', name: db_time, observer_type: histogram, histogram_options: {buckets: [0.25, 1]}}
`)
		agent := startPromAgent(t, promSettings(store, "web1", fmt.Sprintf("[mapping]\nfiles = [%q]", file), "naming = 'conventional'\n"+inSink))
		agent.send(t, "api.errors:1|c|#name:a", "api_errors:2|c|#name:a", "api-calls:12|c|#name:a",
			"job.mail.time:100|ms", "job.mail.time:200|ms", "job.mail.time:900|ms", "db.time:250|ms", "db.time:251|ms")
		store.awaitValues(t, map[string]float64{
			`api_errors_total{name="a",instance="web1"} / api_calls_total`: 0.25,
			`job_time{kind="mail",quantile="0.5"}`:                         0.2, `job_time_count`: 3, `job_time_sum`: 1.2,
			`db_time_bucket{le="0.25"}`: 1, `db_time_bucket{le="1"}`: 2, `db_time_count`: 2,
		})
		agent.expectNoDiscards(t)
	})
}
