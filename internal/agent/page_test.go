package agent

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
)

func (r *rig) browse(t *testing.T, path string) string {
	t.Helper()
	w := httptest.NewRecorder()
	r.page.ServeHTTP(w, httptest.NewRequest(http.MethodGet, path, nil))
	if w.Code != http.StatusOK {
		t.Fatalf("%s: status %d: %s", path, w.Code, w.Body)
	}
	return w.Body.String()
}

func TestThePageChangesNoSeries(t *testing.T) {
	withRig(t, "counters.expire = \"0s\"", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.send("a.hits:30|c", "a.time:5:7|ms", "a.path 4 1700000000", "a.vast:1e308:1e308|c")
		expect(t, r.browse(t, "/page/list?q=a."), `"id":"a.hits"`, `"median":6`, `"origin":"relayed"`, `"value":null`, `"senders":4`)
		expect(t, r.browse(t, "/page/search?q=a."), `"id":"a.hits"`, `"median":6`, `"origin":"relayed"`, `"full":false`, `"live":4,`)
		expect(t, r.browse(t, "/page/series?kind=gauge&id=a.path"), `{"name":"a.path","value":"4"}`)
		expect(t, r.browse(t, "/page/series?kind=timer&id=a.time"), `{"name":"stats.timers.a.time.upper","value":"7"}`, `"at":0`)
		expect(t, r.browse(t, "/page/series?kind=gauge&id=a.hits"), `"found":false`)
		expectPaths(t, strings.Join(r.next(), "\n"),
			"a.path 4 1700000000",
			"stats.timers.a.time.count 2 1800000010",
			"stats_counts.a.hits 30 1800000010")

		r.next()
		expect(t, r.browse(t, "/page/list?q=a.hits"), `"open":null`, `"trail":[3]`)
		expect(t, r.browse(t, "/page/series?kind=counter&id=a.hits"), `"open":null`, `"value":30,"rate":3`, "stats_counts.a.hits")
		expect(t, r.browse(t, "/page/list?q=weir+lines.refused"), `"origin":"own"`)
	})
}

func TestPageNamesAreThoseFlushed(t *testing.T) {
	for _, sink := range []string{`naming = "dotted"`, `naming = "carbon2"`, `host_in_names = "prefix"`, `legacy_namespace = false`} {
		withRig(t, "[[sink]]\ntype = \"graphite\"\naddress = \"-\"\n"+sink, func(t *testing.T, r *rig) {
			r.page = r.newPage()
			r.send("zed:5|ms|#k:v")
			flushed := slices.DeleteFunc(r.next(), func(line string) bool { return !strings.Contains(line, "zed") })
			shown := r.browse(t, "/page/series?kind=timer&id=zed%3Bk=v")
			if n := strings.Count(shown, `"name"`); n != len(flushed) || n == 0 {
				t.Errorf("%s: %d names for %d lines", sink, n, len(flushed))
			}
			for _, line := range flushed {
				fields := strings.Fields(line)
				expect(t, shown, fmt.Sprintf(`{"name":%q,"value":%q}`, strings.Join(fields[:len(fields)-2], " "), fields[len(fields)-2]))
			}
		})
	}
}

func TestPageNamesInJSON(t *testing.T) {
	for _, format := range []string{"", `format = "servicecontrol"`} {
		withRig(t, "[[sink]]\ntype = \"json\"\naddress = \"-\"\n"+format, func(t *testing.T, r *rig) {
			r.page = r.newPage()
			r.send("zed:5|c")
			expect(t, r.browse(t, "/page/series?kind=counter&id=zed"), `"lines":[{"name":"zed","value":""}]`)
		})
	}
}

func TestPageNamesOfSinksWithoutText(t *testing.T) {
	withRig(t, "", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		cfg := settings(t, `hostname = "web1"
			sink = [{type = "graphite", address = "127.0.0.1:2004", protocol = "pickle"},
				{type = "prometheus", address = "https://example.com/api/v1/write"}]`)
		r.config.Store(&cfg)
		r.send("zed:5|g", "zed.hits:1|c|#k:v")
		expect(t, r.browse(t, "/page/series?kind=counter&id=zed.hits%3Bk=v"), `{"name":"zed_hits_total{`, `k=\"v\"}","value":""}`)
		expect(t, r.browse(t, "/page/series?kind=gauge&id=zed"), `"lines":[{"name":"stats.gauges.zed","value":"5"}]`,
			`{"sink":"prometheus","address":"https://example.com",`)
	})
}

func TestPageCardinalityIsExactForThousands(t *testing.T) {
	withRig(t, "shards = 3", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.next() // so that there are statsd.* counters
		for i := range 3000 {
			r.send(fmt.Sprintf("n:1|g|#user:%d", i), fmt.Sprintf("relayed.%d 1 1700000000", i))
		}
		same(t, r.browse(t, "/page/census"),
			`{"series":3000,"names":[{"name":"n","series":3000}],"tags":[{"key":"user","name":"n","values":3000}],"exact_below":4096}`)
	})
}

func TestPageOfACentreHasTheHostsSeries(t *testing.T) {
	withRig(t, `fleet.wait = "15s"`, func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.receive(t, hostFlush(t, "a", "", "hits:30|c", "remote:10|c"))
		r.send("hits:10|c")
		r.until(25)
		expect(t, r.browse(t, "/page/list?q=remote"), `"trail":[1]`)
		expect(t, r.browse(t, "/page/series?kind=counter&id=hits"), `{"name":"stats_counts.hits","value":"40"}`)
		expect(t, r.browse(t, "/page/status"), `"fleet_wait":15000`)
	})
}
