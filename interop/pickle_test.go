package interop

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// startPickleCarbon runs a carbon with the pickle receiver in place of the plaintext one.
func startPickleCarbon(t *testing.T) carbon {
	t.Helper()
	needProgram(t, "carbon-cache", "graphite-carbon")
	needProgram(t, "whisper-fetch", "python3-whisper")
	dir, addr := t.TempDir(), ports.TCP(t)
	writeFile(t, dir, "storage-schemas.conf", carbonSchemas)
	config := strings.NewReplacer("LINE_", "PICKLE_", "PICKLE_", "LINE_").Replace(carbonConfig)
	config = writeFile(t, dir, "carbon.conf", fmt.Sprintf(config, dir, addr.Addr(), addr.Port(), "ENABLE_TAGS = False"))
	p := start(t, "carbon-cache", "--config="+config, "--debug", "start")
	p.await(t, accepts(addr))
	return carbon{p, addr, dir}
}

func pickleSink(c carbon) string {
	return fmt.Sprintf(`sink = [{type = "graphite", protocol = "pickle", address = "%s"}]`, c.addr)
}

func TestCarbonTakesPickle(t *testing.T) {
	c := startPickleCarbon(t)
	at := flushOnce(t, c.addr, time.Second, pickleSink(c), func(to netip.AddrPort) {
		send(t, to, "hits:3|c\nlevel:-0.125|g\nbig:1e300|g\nwide:4294967297|g\nrt:2:4|ms\ntemp:21.5|g|#city:Zürich,a:東京")
	})
	c.expect(t, at, points{
		"stats_counts.hits": 3, "stats.gauges.level": -0.125, "stats.gauges.big": 1e300, "stats.gauges.wide": 4294967297,
		"stats.timers.rt.mean": 3, "stats.gauges.temp;a=東京;city=Zürich": 21.5,
	})
}

// Each series takes many seconds of one file, which keeps the files few.
func TestCarbonTakesAPickledFlushOfSeveralMiB(t *testing.T) {
	const series, seconds = 10, 400
	c, tcp := startPickleCarbon(t), ports.TCP(t)
	agent := startAgent(t, c.addr, 24*time.Hour, fmt.Sprintf("listen.tcp = ['%s']\nshutdown_timeout = '30s'\n%s", tcp, pickleSink(c)))
	name := func(i int) string { return fmt.Sprint(strings.Repeat(strings.Repeat("n", 200)+".", 6), i) }
	first := time.Now().Unix() - seconds
	conn, err := net.Dial("tcp", tcp.String())
	must(t, err)
	defer conn.Close()
	for n := range series * seconds { // 4.7 MiB
		fmt.Fprintf(conn, "%s %d.5 %d\n", name(n%series), n, first+int64(n/series))
	}
	agent.await(t, func() error {
		response, err := http.Get("http://" + agent.api.String() + "/stats")
		must(t, err)
		defer response.Body.Close()
		var stats struct{ Lines struct{ Relayed int } }
		must(t, json.NewDecoder(response.Body).Decode(&stats))
		if stats.Lines.Relayed < series*seconds {
			return fmt.Errorf("%d lines are relayed", stats.Lines.Relayed)
		}
		return nil
	})
	agent.stop(t)
	for i := range series {
		c.fetch(t, name(i), time.Unix(first+seconds-1, 0))
		var stored struct{ Values []float64 }
		must(t, json.Unmarshal(output(t, "whisper-fetch", "--json", fmt.Sprint("--from=", first-1), fmt.Sprint("--until=", first+seconds-1), c.file(name(i))), &stored))
		for second := range seconds {
			if want := float64(second*series+i) + 0.5; stored.Values[second] != want {
				t.Fatalf("series %d has %v at second %d, want %v", i, stored.Values[second], second, want)
			}
		}
	}
}
