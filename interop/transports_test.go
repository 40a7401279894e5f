package interop

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/DataDog/datadog-go/v5/statsd"

	"weir/internal/testkit/ports"
)

// socketDir is shorter than t.TempDir's, which can pass a socket's limit.
func socketDir(t *testing.T) string {
	t.Helper()
	dir, err := os.MkdirTemp("", "weir")
	must(t, err)
	t.Cleanup(func() { must(t, os.RemoveAll(dir)) })
	return dir
}

// expectTotals stops the agent, and checks the sums of all its flushes.
func expectTotals(t *testing.T, agent daemon, r *recorder, want points) {
	t.Helper()
	agent.stop(t)
	want["stats_counts.statsd.bad_lines_seen"] = 0
	got := points{}
	for end := time.Now().Add(patience); time.Now().Before(end); time.Sleep(20 * time.Millisecond) {
		clear(got)
		for _, flush := range r.flushes() {
			for name := range want {
				got[name] += flush[name]
			}
		}
		if fmt.Sprint(got) == fmt.Sprint(want) {
			return
		}
	}
	t.Errorf("got %v, want %v", got, want)
}

func TestDatadogGoOverUnixSockets(t *testing.T) {
	t.Parallel()
	// With "unix" the client finds out the socket's type by itself.
	for _, c := range [][2]string{{"unixgram", "unixgram"}, {"unixstream", "unix"}, {"unix", "unixgram"}, {"unix", "unix"}} {
		scheme, key := c[0], c[1]
		t.Run(scheme+" to "+key, func(t *testing.T) {
			t.Parallel()
			r, path := startRecorder(t), filepath.Join(socketDir(t), "s")
			agent := startAgent(t, r.addr, 24*time.Hour, fmt.Sprintf("listen.%s = [%q]", key, path))
			client, err := statsd.New(scheme+"://"+path, statsd.WithoutClientSideAggregation(), statsd.WithWriteTimeout(patience))
			must(t, err)
			for range 20_000 {
				must(t, client.Count("hits", 3, []string{"env:prod"}, 1))
				must(t, client.Timing("query", 2*time.Millisecond, nil, 1))
			}
			must(t, client.Close())
			expectTotals(t, agent, r, points{"stats_counts.hits;env=prod": 60_000, "stats.timers.query.sum": 40_000})
		})
	}
}

func TestPythonStatsdOverStreams(t *testing.T) {
	t.Parallel()
	needPythonModule(t, "statsd", "python3-statsd")
	r, tcp, path := startRecorder(t), ports.TCP(t), filepath.Join(socketDir(t), "s")
	agent := startAgent(t, r.addr, 24*time.Hour, fmt.Sprintf("listen = {tcp = [%q], unix = [%q]}", tcp, path))
	output(t, python, "testdata/python_statsd_stream.py", tcp.Addr().String(), fmt.Sprint(tcp.Port()), path)
	expectTotals(t, agent, r, points{
		"stats_counts.tcp.hits": 5000, "stats_counts.tcp.piped": 40_000,
		"stats_counts.unix.hits": 5000, "stats_counts.unix.piped": 40_000,
	})
}
