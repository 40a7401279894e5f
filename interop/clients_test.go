package interop

import (
	"fmt"
	"net/netip"
	"testing"
	"time"
)

// clientInterval gives an interpreter time to start on a busy machine.
const clientInterval = 4 * time.Second

// store runs a client against Weir in front of carbon, and checks that Weir
// refused nothing and that whisper holds want. It returns the points' time.
func store(t *testing.T, c carbon, client func(to netip.AddrPort), want points) time.Time {
	t.Helper()
	return storeWith(t, c, "", client, want)
}

// storeWith is store for an agent with the given TOML settings.
func storeWith(t *testing.T, c carbon, settings string, client func(to netip.AddrPort), want points) time.Time {
	t.Helper()
	end := flushOnce(t, c.addr, clientInterval, settings, client)
	c.expect(t, end, points{"stats_counts.statsd.bad_lines_seen": 0})
	c.expect(t, end, want)
	return end
}

// script returns a client that runs a file with the agent's host and port as arguments.
func script(t *testing.T, interpreter, file string) func(netip.AddrPort) {
	return func(to netip.AddrPort) {
		output(t, interpreter, file, to.Addr().String(), fmt.Sprint(to.Port()))
	}
}

func TestPythonStatsd(t *testing.T) {
	t.Parallel()
	needPythonModule(t, "statsd", "python3-statsd")
	store(t, startCarbon(t), script(t, python, "testdata/python_statsd.py"), points{
		"stats_counts.py.hits":            8,
		"stats.py.hits":                   2,
		"stats_counts.py.sampled":         12,
		"stats.gauges.py.level":           12.5,
		"stats.gauges.py.frost":           -7,
		"stats.sets.py.users.count":       2,
		"stats.timers.py.query.count":     200,
		"stats.timers.py.query.lower":     1,
		"stats.timers.py.query.median":    100.5,
		"stats.timers.py.query.upper_90":  180,
		"stats.timers.py.render.count":    10,
		"stats.timers.py.render.count_ps": 2.5,
		"stats.timers.py.render.sum":      1500,

		"disk_space;host=dfs4;mtype=gauge;unit=B;what=disk_space": 48929424224,
		"logins;mtype=count;unit=req;what=logins":                 30,
		"logins;mtype=rate;unit=req/s;what=logins":                7.5,
	})
}

func TestHotShots(t *testing.T) {
	t.Parallel()
	needNodeModule(t, "hot-shots")
	store(t, startCarbon(t), script(t, "node", "testdata/hot_shots.js"), points{
		"stats_counts.js.hits;az=b;env=prod;route=/a":    8,
		"stats.js.hits;az=b;env=prod;route=/a":           2,
		"stats_counts.js.hits;canary=true;env=prod":      1,
		"stats_counts.js.sampled;env=prod":               12,
		"stats.gauges.js.level;env=prod":                 12.5,
		"stats.sets.js.users.count;env=prod":             2,
		"stats.timers.js.query.count;db=main;env=prod":   4,
		"stats.timers.js.query.mean;db=main;env=prod":    20,
		"stats.timers.js.size.upper;env=prod":            512,
		"stats.timers.js.skew.lower;env=prod":            -2.5,
		"stats.timers.js.skew.sum;env=prod":              1.5,
		"stats_counts.buffered;city=Zürich;peer=db:5432": 200,
	})
}
