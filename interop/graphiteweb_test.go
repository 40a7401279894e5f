package interop

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// The database and the logs go beside carbon's whisper folder. Without carbonlink,
// which would ask a fixed port, graphite-web shows only what carbon has written.
const graphiteWebSettings = `SECRET_KEY = "interop"
STORAGE_DIR = CONF_DIR = LOG_DIR = STATIC_ROOT = %q
CARBONLINK_HOSTS = []
REPLICATION_FACTOR = 0
FIND_TIMEOUT = FETCH_TIMEOUT = %v
`

// graphiteWeb is a running graphite-web.
type graphiteWeb struct {
	*process
	addr netip.AddrPort
}

// startGraphite runs graphite-web, and a carbon that registers its series there.
func startGraphite(t *testing.T) (graphiteWeb, carbon) {
	t.Helper()
	needPythonModule(t, "graphite.render", "graphite-web")
	addr, dir := ports.TCP(t), t.TempDir()
	// Graphite-web looks for this folder once, when it starts.
	must(t, os.Mkdir(filepath.Join(dir, "whisper"), 0o700))
	writeFile(t, dir, "private_settings.py", fmt.Sprintf(graphiteWebSettings, dir, patience.Seconds()))
	p := start(t, python, "testdata/graphite_web.py", addr.Addr().String(), fmt.Sprint(addr.Port()), dir)
	p.await(t, accepts(addr))
	return graphiteWeb{p, addr}, startCarbonIn(t, dir, "ENABLE_TAGS = True\nGRAPHITE_URL = http://"+addr.String())
}

// expect waits until a target renders as exactly these series and values for one second.
func (g graphiteWeb) expect(t *testing.T, target string, at time.Time, want points) {
	t.Helper()
	g.await(t, func() error {
		if got := g.render(t, target, at); !maps.EqualFunc(got, want, near) {
			return fmt.Errorf("%s renders as %v, want %v", target, got, want)
		}
		return nil
	})
}

// render returns every series that a target finds, with NaN for one without a point.
func (g graphiteWeb) render(t *testing.T, target string, at time.Time) points {
	t.Helper()
	client := http.Client{Timeout: patience}
	response, err := client.PostForm("http://"+g.addr.String()+"/render", url.Values{
		"target": {target}, "format": {"json"}, "noCache": {"1"},
		"from": {fmt.Sprint(at.Unix() - 1)}, "until": {fmt.Sprint(at.Unix())},
	})
	must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	must(t, err)
	if response.StatusCode != http.StatusOK {
		t.Fatalf("render %s: %s\n%s", target, response.Status, body)
	}
	var all []struct {
		Target     string
		Datapoints [][2]*float64 // value and time
	}
	must(t, json.Unmarshal(body, &all))
	got := points{}
	for _, series := range all {
		got[series.Target] = math.NaN()
		for _, point := range series.Datapoints {
			if point[0] != nil && int64(*point[1]) == at.Unix() {
				got[series.Target] = *point[0]
			}
		}
	}
	return got
}

func TestGraphiteWeb(t *testing.T) {
	t.Parallel()
	web, c := startGraphite(t)
	client := lines(t,
		"what=disk_used.unit=B.host=dfs4:48929424224|g",
		"what=sent.unit=B:30|c|#host:web1.example",
		"what=key_size.unit=b:2048|g",
		"what=heap.unit=MB:512|g",
	)
	const (
		disk = "disk_used;host=dfs4;mtype=gauge;unit=B;what=disk_used"
		sent = "sent;host=web1.example;mtype=count;unit=B;what=sent"
		rate = "sent;host=web1.example;mtype=rate;unit=B/s;what=sent"
		key  = "key_size;mtype=gauge;unit=b;what=key_size"
		heap = "heap;mtype=gauge;unit=MB;what=heap"

		dottedSent = "sent.host=web1%2Eexample.mtype=count.unit=B.what=sent"
		dottedRate = "sent.host=web1%2Eexample.mtype=rate.unit=B%2Fs.what=sent"
	)

	t.Run("tagged", func(t *testing.T) {
		all := points{disk: 48929424224, sent: 30, rate: 7.5, key: 2048, heap: 512}
		end := store(t, c, client, all)
		// Once all are registered, one that a query leaves out is not merely late.
		web.expect(t, "seriesByTag('what=~.+')", end, all)
		web.expect(t, "seriesByTag('unit=B')", end, points{disk: 48929424224, sent: 30})
		web.expect(t, "seriesByTag('unit=B/s')", end, points{rate: 7.5})
	})
	t.Run("dotted", func(t *testing.T) {
		both := points{dottedSent: 30, dottedRate: 7.5}
		end := storeWith(t, c, sinkNaming("dotted"), client, both)
		web.expect(t, dottedRate, end, points{dottedRate: 7.5})
		web.expect(t, "sent.host=*.*.unit=B*.what=sent", end, both)
		web.expect(t, "alias(scale("+dottedRate+",8),'bits')", end, points{"bits": 60})
	})
}
