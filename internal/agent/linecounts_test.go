package agent

import (
	"fmt"
	"io"
	"log/slog"
	"math"
	"math/rand/v2"
	"net"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"weir/internal/series/linecounts"
)

const exporterSettings = "exporter = {lines = true, names = true}\n"

func TestExporterCountsOnEverySocket(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("other systems limit the size of a datagram")
	}
	a, stop := launch(t, exporterSettings+fmt.Sprintf("listen.tcp = ['127.0.0.1:0']\nlisten.unixgram = [%q]", filepath.Join(t.TempDir(), "s")))
	// The last line of each shows that nothing was cut off.
	longest := func(size int) string {
		return strings.Repeat("a:1|c\n", 10_000) + strings.Repeat("\n", size-60_006) + "g:1|g\n"
	}
	payloads := map[string][]string{
		"udp":      {longest(65_507), "", "a:1|c\n", "a:1|c\r\na:1|c"},
		"unixgram": {longest(65_535)},
		"tcp":      {"t:1:2|ms|@0.3|#k:v,bare\r\n\n", strings.Repeat("x", 70_000) + "\n", "a:-1|c\n"},
	}
	for _, socket := range a.sockets {
		at := socket.Endpoint()
		conn, err := net.Dial(at.Network, at.Address)
		if err != nil {
			t.Fatal(err)
		}
		for _, payload := range payloads[at.Network] {
			_, err = conn.Write([]byte(payload))
			if err != nil {
				t.Fatal(err)
			}
		}
		conn.Close()
		delete(payloads, at.Network)
	}
	stop()

	want := linecounts.Totals{
		Lines: (10_002 + 5501) + 1 + 2 + 2 + (10_002 + 5529) + 3, Samples: 20_008, Tagged: 2, TagErrors: 2,
		Unmapped: 20_011, Events: [...]uint64{20_002, 2, 6}, NegativeCounter: 1,
	}
	want.SampleErrors[linecounts.IllegalEvent] = 1
	wantSockets := linecounts.Sockets{UDPPackets: 4, UnixgramPackets: 1, TCPConnections: 1, TCPTooLongLines: 1}
	got := a.pipeline.lineSnapshot()
	if got.Totals != want || got.Sockets != wantSockets {
		t.Errorf("got\n%+v %+v\nwant\n%+v %+v", got.Totals, got.Sockets, want, wantSockets)
	}
	if lines := a.pipeline.stats().Lines; lines.Aggregated != 20_005 || lines.Refused != 3 {
		t.Errorf("the accounts have %+v", lines)
	}
}

func TestMatchesOutlastAReload(t *testing.T) {
	const moved, changed = "{match = 'a.*', key = 'a'}", "{match = 'b.*', drop = true}"
	withRig(t, "upgrade = ["+moved+", "+changed+"]", func(t *testing.T, r *rig) {
		for range 2 {
			r.send("a.x:1|c\na.y:1:2|ms\na.z 1 1800000000\nb.x:1|c\nc:1|c")
		}
		matches := func() (all []uint64) {
			for _, rule := range r.lineSnapshot().Rules {
				all = append(all, rule.Matches)
			}
			return all
		}
		if got := matches(); !slices.Equal(got, []uint64{6, 2}) {
			t.Errorf("before the reload, got %v", got)
		}
		r.mustReload(t, "upgrade = [{match = 'b.*', key = 'b'}, "+moved+"]")
		r.send("a.x:1|c\nb.x:1|c")
		if got := matches(); !slices.Equal(got, []uint64{1, 7}) {
			t.Errorf("after it, got %v", got)
		}
	})
}

// BenchmarkApp is BenchmarkIngest for the lines that DogStatsD's clients send.
func BenchmarkApp(b *testing.B) {
	const lines = 1 << 15
	rng := rand.New(rand.NewPCG(1, 2))
	datagrams := [][]byte{nil}
	for range lines {
		line, last := appLine(rng, rng.IntN(10_000)), &datagrams[len(datagrams)-1]
		if len(*last)+len(line) < 1432 {
			*last = append(*last, line...)
		} else {
			datagrams = append(datagrams, []byte(line))
		}
	}
	for _, mode := range []struct{ name, settings string }{{"default", ""}, {"exporter", exporterSettings}} {
		b.Run(mode.name, func(b *testing.B) {
			p, err := newPipeline(settings(b, mode.settings), []source{noSocket{}}, io.Discard, slog.New(slog.DiscardHandler))
			if err != nil {
				b.Fatal(err)
			}
			defer p.stop()
			feed := func() {
				for _, d := range datagrams {
					p.readers[0].Payload(d[:len(d)-1])
				}
			}
			feed()
			for b.Loop() {
				feed()
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*lines), "ns/line")
		})
	}
}

func appLine(rng *rand.Rand, id int) string {
	tags := fmt.Sprintf("|#env:prod,service:svc%02[1]d,version:1.24.%[1]d,route:/api/v2/r%05d,method:GET,status:200|c:ci-%064[1]x\n", id/20%50, id/1000*20+id%20)
	latency := func() float64 { return math.Exp(3 + rng.NormFloat64()) }
	switch kind := id % 20; {
	case kind < 7:
		return "shop.http.server.hits:1|c" + tags
	case kind < 9:
		return fmt.Sprint("shop.cache.lookups:", 1+rng.IntN(9), "|c|@0.1", tags)
	case kind < 13:
		return fmt.Sprint("shop.http.server.latency:", latency(), "|ms", tags)
	case kind < 17:
		line := "shop.db.query.time"
		for range 1 + rng.IntN(6) {
			line += fmt.Sprintf(":%.6f", latency())
		}
		return line + "|d" + tags
	case kind < 19:
		return fmt.Sprint("shop.pool.size:", rng.IntN(5000), "|g", tags)
	}
	return fmt.Sprintf("shop.http.server.active:%+d|g%s", 2*rng.IntN(2)-1, tags)
}
