package agent

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"
)

const withoutOwn = "\nsink = [{type = 'graphite', own_metrics = false, timer_stats = ['median']}]\n"

// allLines returns the lines of a flush in order.
func allLines(flush string) string {
	return sortedLines(flush, func(string) bool { return true })
}

func TestASinkWithoutOwnMetricsGetsOnlySendersSeries(t *testing.T) {
	for _, c := range []struct {
		config, lines string
		want          []string
	}{
		{"", "", nil},
		{"shards = 1", "t:3|ms\nt:1|ms\nt:2|ms\nbad\nweir.a:1|g\nstatsd.packets_received:2|g\nold 1 1800000001", []string{
			"old 1 1800000001", "stats.gauges.statsd.packets_received 2 1800000010", "stats.gauges.weir.a 1 1800000010", "stats.timers.t.median 2 1800000010",
		}},
		{"etsy = {prefix_stats = 'a.b', flush_counts = false}", "statsd.packets_received:20|c", []string{"stats.statsd.packets_received 2 1800000010"}},
		{"etsy.prefix_stats = ''", "g:1|g", []string{"stats.gauges.g 1 1800000010"}},
		{"tags.add = {dc = 'x'}\nrollup = [{across = ['dc'], avg = false}]", "g:1|g", []string{
			"stats.gauges.g;dc=_sum_ 1 1800000010", "stats.gauges.g;dc=x 1 1800000010",
		}},
	} {
		withRig(t, c.config+withoutOwn, func(t *testing.T, r *rig) {
			r.send(c.lines)
			same(t, allLines(lines(r)), c.want...)
		})
	}
}

func TestOwnMetricsAreChosenForEachSink(t *testing.T) {
	withRig(t, "sink = [{type = 'json', own_metrics = false}, {type = 'graphite'}]", func(t *testing.T, r *rig) {
		r.send("g:1|g")
		flush := lines(r)
		expectPaths(t, flush, "stats_counts.statsd.packets_received 1 1800000010", "weir.web1_example.series 1 1800000010")
		objects := sortedLines(flush, func(line string) bool { return strings.HasPrefix(line, "{") })
		if !strings.HasPrefix(objects, `{"name":"g"`) || strings.Contains(objects, "\n") {
			t.Errorf("the JSON sink got:\n%s", objects)
		}
	})
}

func TestASplitIntervalWithoutOwnMetrics(t *testing.T) {
	config := withState(t.TempDir()) + withoutOwn
	withRig(t, config, func(t *testing.T, r *rig) {
		r.send("a:10|c")
		time.Sleep(time.Second)
		r.stop()
		same(t, allLines(r.stdout.Take()), "stats.a 1 1800000010", "stats_counts.a 10 1800000010")
		r.start(t, config)
		r.send("a:20|c")
		same(t, allLines(lines(r)), "stats.a 3 1800000010", "stats_counts.a 30 1800000010")
	})
}

func TestACentreAndItsHostsWithoutOwnMetrics(t *testing.T) {
	withRig(t, "fleet.wait = '5s'"+withoutOwn, func(t *testing.T, r *rig) {
		host := new(rig)
		host.start(t, "sink = [{type = 'json', format = 'servicecontrol', own_metrics = false}]")
		time.Sleep(time.Millisecond)
		host.send("a:10|c")
		host.stop()
		sent := report{body: host.stdout.Take()}
		sent.Sender, sent.Boot, sent.Sequence = "a", "1", 1
		r.receive(t, sent)
		r.send("a:20|c")
		same(t, allLines(r.until(15)), "stats.a 3 1800000010", "stats_counts.a 30 1800000010")
	})
}

func TestRemoteWriteEndsSeriesWithoutOwnMetrics(t *testing.T) {
	const config = "gauges.expire = '10s'" + prometheusSink
	withRig(t, config, func(t *testing.T, r *rig) {
		r.showSamples()
		r.next()
		r.mustReload(t, config+"own_metrics = false")
		r.showSamples()
		r.send("g:7|g")
		flush := lines(r)
		expect(t, flush, "weir_series stale", `statsd.packets_received"} stale`)
		same(t, sortedLines(flush, func(line string) bool { return !strings.HasSuffix(line, " stale") }), "g 7")
		same(t, allLines(lines(r)), "g 7")
		same(t, allLines(lines(r)), "g stale")
		same(t, allLines(lines(r)))
	})
}

func TestAScrapeWithoutOwnMetrics(t *testing.T) {
	r, address := startScraped(t, scrapeSink("127.0.0.1:0", ", own_metrics = false"))
	defer r.stop()
	r.send("g:7|g")
	r.flush(r.clock.cutShort(), false)
	r.sendEtsyCounters(r.stats()) // for the peek to find
	answer, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Get("http://" + address + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	defer answer.Body.Close()
	page, _ := io.ReadAll(answer.Body)
	same(t, sortedLines(string(page), func(line string) bool { return line[0] != '#' }), "g 7")
}
