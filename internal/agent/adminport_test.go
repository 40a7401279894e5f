package agent

import (
	"fmt"
	"io"
	"net"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"weir/metric"
)

// command talks to the admin port as a script does that closes its half at once.
func command(t *testing.T, a *Agent, text string) string {
	t.Helper()
	conn, err := net.Dial("tcp", a.adminPort[0].Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	fmt.Fprint(conn, text)
	_ = conn.(*net.TCPConn).CloseWrite() // the read tells
	answer, err := io.ReadAll(conn)
	if err != nil {
		t.Fatal(err)
	}
	return string(answer)
}

func TestAdminPort(t *testing.T) {
	config := fmt.Sprintf(`admin.address = "localhost:0"
		sink = [{type = "json", address = "http://u:secret@%s/secret", headers = {K = "secret"}}]
		shutdown_timeout = "10ms"`, listenTCP(t).Addr())
	a, stop := launch(t, config)
	sendEach(t, a, "a.b:2|c\nstatsd.bad_lines_seen:5|c\nbad")
	for a.Stats().Lines.Aggregated < 2 {
		time.Sleep(time.Millisecond)
	}
	same(t, command(t, a, "counters"),
		"{\n  'statsd.bad_lines_seen': 6,\n  'statsd.packets_received': 1,\n  'statsd.metrics_received': 3,\n  'a.b': 2\n}\nEND\n\n")
	expect(t, command(t, a, "delcounters a.* x\nstats"), "deleted: a.b\nmetric x not found\nEND\n\nuptime: ", "messages.bad_lines_seen: 1\nEND\n\n")
	expect(t, command(t, a, "config"), "\nflushInterval: 86400000\n", "\npercentThreshold > 0: 90\n")
	expectNone(t, command(t, a, "config"), "secret")

	same(t, command(t, a, "health down"), "health: down\n")
	fixed, err := a.Reload(settings(t, loopback+strings.Replace(config, "localhost:0", "off", 1)))
	if err != nil || !slices.Equal(fixed, []string{"admin.address"}) || a.Stats().SeriesDeleted != 1 {
		t.Errorf("a restart is needed for %v, %d are deleted, %v", fixed, a.Stats().SeriesDeleted, err)
	}
	same(t, fmt.Sprint(a.pipeline.health()), "[the agent is marked down, by the admin port or admin.health]")
	expect(t, stop(), "has deleted series", "series=1", "health=down")
}

func TestTheHealthSettingIsReloaded(t *testing.T) {
	withRig(t, `admin.health = "down"`, func(t *testing.T, r *rig) {
		same(t, fmt.Sprint(r.health()), "[the agent is marked down, by the admin port or admin.health]")
		r.mustReload(t, "")
		expectNone(t, fmt.Sprint(r.health()), "marked down")
	})
}

func TestListingAndDeletingInAResumedInterval(t *testing.T) {
	config := withState(t.TempDir())
	withRig(t, config, func(t *testing.T, r *rig) {
		r.send("x.c:5|c\nx.t:1:2|ms\nx.g:7|g\nkept:1|c")
		r.stop()
		r.stdout.Take()
		r.start(t, config)
		r.send("x.c:1|c\nx.t:3|ms")
		c := r.newConsole()
		same(t, fmt.Sprint(slices.Collect(c.List(metric.Counter, 9, 1<<20))),
			"[{statsd.bad_lines_seen 0 []} {statsd.packets_received 2 []} {statsd.metrics_received 6 []} {kept 1 []} {x.c 6 []}]")
		same(t, fmt.Sprint(slices.Collect(c.List(metric.Timer, 9, 1<<20))), "[{x.t 3 [1 2 3]}]")
		for _, kind := range []metric.Kind{metric.Counter, metric.Timer, metric.Gauge} {
			c.Delete(kind, []string{"x.*"}, 0)
		}
		r.send("x.c:2|c")
		flushed := lines(r)
		expectPaths(t, flushed,
			"stats_counts.kept 1 1800000010",
			"stats_counts.x.c 2 1800000010",
			"weir.web1_example.series_deleted 3 1800000010")
		expectNone(t, flushed, "x.t", "x.g")

		left := r.stats().Limits.SeriesBytes
		r.stop()
		r.start(t, withState(t.TempDir()))
		r.send("x.c:2|c\nkept:1|c")
		r.next()
		if r.stats().Limits.SeriesBytes != left {
			t.Errorf("the series take %d bytes, and %d in an agent that never had the others", left, r.stats().Limits.SeriesBytes)
		}
	})
}

func TestRepeatersAreSwappedCountedAndDrained(t *testing.T) {
	stays, leaves, comes := listenTCP(t), listenTCP(t), listenTCP(t)
	to := func(a, b net.Listener) string {
		return fmt.Sprintf("repeater = [{address = '%s', protocol = 'tcp'}, {address = '%s', protocol = 'tcp'}]", a.Addr(), b.Addr())
	}
	a, stop := launch(t, to(leaves, stays))
	for sendEach(t, a, "not a metric"); a.Stats().Repeaters[1].Sent == 0; {
		time.Sleep(time.Millisecond)
	}
	if _, err := a.Reload(settings(t, loopback+to(stays, comes))); err != nil {
		t.Fatal(err)
	}
	sendEach(t, a, "b:1|c")
	expect(t, stop(), "sent=2 dropped=0")
	for l, want := range map[net.Listener]string{stays: "not a metric\nb:1|c\n", leaves: "not a metric\n", comes: "b:1|c\n"} {
		conn, err := l.Accept()
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := io.ReadAll(conn); string(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
		conn.Close()
	}
	own := netip.MustParseAddrPort(a.sockets[0].Endpoint().Address)
	if !a.pipeline.listensOn("udp", own) || a.pipeline.listensOn("tcp", own) {
		t.Error("the agent does not know its own socket")
	}
}

func TestARepeatersDropsAreReported(t *testing.T) {
	a, stop := launch(t, fmt.Sprintf("repeater = [{address = '%s'}]", listenUnread(t)))
	a.pipeline.readers[0].Payload(make([]byte, 70_000)) // no datagram holds such a line
	expect(t, fmt.Sprint(a.pipeline.health()), "has just dropped 1 packet]")
	expect(t, stop(), "a repeater has dropped packets")
}

func listenUnread(t *testing.T) net.Addr {
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { conn.Close() })
	return conn.LocalAddr()
}
