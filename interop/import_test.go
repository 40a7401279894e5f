package interop

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// etsyFiles use every option that changes the lines, in the styles that people write.
var etsyFiles = map[string]string{
	"defaults": `/* A stock file. */
		{ graphitePort: $CARBON
		, graphiteHost: "127.0.0.1"
		, address: "127.0.0.1", port: $UDP
		, mgmt_address: "127.0.0.1", mgmt_port: $ADMIN
		, flushInterval: $MS
		}`,
	"legacy names, idle series deleted": `({
		'graphiteHost': 'localhost', "graphitePort": "$CARBON", graphiteProtocol: 'text', graphitePicklePort: 2004,
		address: '127.0.0.1', port: $UDP, address_ipv6: false, server: './servers/udp',
		mgmt_address: '127.0.0.1', mgmt_port: $ADMIN, healthStatus: 'up',
		flushInterval: $MS / 1e3 * 0x3e8,
		deleteIdleStats: true, deleteSets: false, gaugesMaxTTL: 2, // one idle flush
		percentThreshold: [1, 29, '50', 99.9, 100, -10, -37.5],
		histogram: [
			{metric: 'api.put', bins: []},
			{metric: 'api', bins: [0.5, 10, '100', 'inf']},
			{metric: 'disk/sda', bins: [1]},
			{metric: '.pool.', bins: [20]},
			{metric: '', bins: [10, 100]},
		],
		prefixStats: 'own.figures', flush_counts: false,
		graphite: {globalSuffix: 'dc' + 1, globalPrefix: 'ignored'},
		debug: false, dumpMessages: false, title: 'statsd', automaticConfigReload: false,
		log: {backend: 'stdout', application: 'statsd', level: 'LOG_INFO'},
	});`,
	"prefixed names, from the environment": `module.exports = {
		graphiteHost: process.env.WEIR_TEST_UNSET || "127.0.0.1",
		graphitePort: parseInt(process.env.WEIR_TEST_UNSET, 10) || $CARBON,
		servers: [{address: "127.0.0.1", port: Number(process.env.WEIR_TEST_UNSET || "$UDP")}],
		mgmt_address: "127.0.0.1", mgmt_port: $ADMIN, flushInterval: "$MS",
		backends: ["./backends/graphite.js", "./backends/console"], console: {prettyprint: false},
		deleteCounters: true, deleteGauges: true, deleteSets: true,
		percentThreshold: [75, 99.9, -20],
		calculatedTimerMetrics: ["count", "median", "upper_percent", "lower_percent", "histogram", "mean_75"],
		keyNameSanitize: true, prefixStats: "agent",
		histogram: [{metric: "db.", bins: [10, "inf"]}],
		keyFlush: {interval: 1000, percent: 10},
		graphite: {legacyNamespace: false, globalPrefix: "eu.west", globalSuffix: "web1",
			prefixCounter: "n", prefixTimer: "", prefixGauge: "level", prefixSet: "uniq"},
	}`,
	"mixed names, not sanitised": `(function () {
		return {
			graphiteHost: "127.0.0.1", graphitePort: $CARBON, address: "127.0.0.1", port: $UDP,
			mgmt_address: "127.0.0.1", mgmt_port: $ADMIN, flushInterval: $MS,
			graphite: {legacyNamespace: "false"}, keyNameSanitize: false,
			deleteTimers: true, percentThreshold: 95, histogram: [{metric: "disk/sda", bins: [30]}],
		};
	})()`,
}

// otherDialects is plain text to Etsy, so it must be to an agent with imported settings.
const otherDialects = "a,k=v:1|c\nb#k=v:2|g\nc[k=v]:3|ms\nwhat=d.unit=B:4|c\ne:5|c|#trace_id:7\npath 1 1800000000"

// withFile returns a starter whose settings are a whole config.js, which Weir imports.
func withFile(isEtsy bool) starter {
	return func(t *testing.T, graphite netip.AddrPort, interval time.Duration, text string) daemon {
		t.Helper()
		udp, admin, dir := freeUDP(t), freeTCP(t), t.TempDir()
		file := writeFile(t, dir, "config.js", strings.NewReplacer("$CARBON", fmt.Sprint(graphite.Port()),
			"$UDP", fmt.Sprint(udp.Port()), "$ADMIN", fmt.Sprint(admin.Port()), "$MS", fmt.Sprint(interval.Milliseconds())).Replace(text))
		var p *process
		if isEtsy {
			p = start(t, "node", "node_modules/statsd/stats.js", file)
		} else {
			settings := string(output(t, agentBinary, "import-statsd", file))
			if strings.Contains(settings, "open to the network") {
				t.Fatalf("the settings leave loopback:\n%s", settings)
			}
			p = start(t, agentBinary, "-config", writeFile(t, dir, "agent.toml", settings), "-http", "off")
		}
		p.await(t, accepts(admin))
		return daemon{process: p, udp: udp}
	}
}

func TestImportedSettingsFlushTheSameLines(t *testing.T) {
	t.Parallel()
	for name, file := range etsyFiles {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			needNodeModule(t, "statsd")
			g := traffic{rand.New(rand.NewPCG(*seed, uint64(len(name))))}
			rounds := [][]string{nil, append(g.round(), otherDialects), g.round(), nil, nil}
			if strings.Contains(file, "keyNameSanitize: false") {
				// Etsy would then write twice the names that are alike once they are safe.
				apart := strings.NewReplacer("pool_one", "p1", "pool \t one", "p2", "disk-sda", "d1", "abc", "a1")
				for _, round := range rounds {
					for i := range round {
						round[i] = apart.Replace(round[i])
					}
				}
				rounds[2] = append(rounds[2], "f:1|c|#path:/a/b")
			}
			var etsy, weir []points
			var wg sync.WaitGroup
			wg.Go(func() { t.Run("etsy", func(t *testing.T) { etsy = replay(t, withFile(true), file, rounds) }) })
			wg.Go(func() { t.Run("weir", func(t *testing.T) { weir = replay(t, withFile(false), file, rounds) }) })
			if wg.Wait(); etsy == nil || weir == nil {
				t.Fatal("nothing to compare")
			}
			for round := range rounds {
				compare(t, round, weir[round], etsy[round])
			}
		})
	}
}

func TestImportedServersAndRepeater(t *testing.T) {
	t.Parallel()
	needNodeModule(t, "statsd")
	var wg sync.WaitGroup
	for name, isEtsy := range map[string]bool{"etsy": true, "weir": false} {
		wg.Go(func() { t.Run(name, func(t *testing.T) { serveAndRepeat(t, withFile(isEtsy)) }) })
	}
	wg.Wait()
}

func serveAndRepeat(t *testing.T, start starter) {
	target, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(netip.MustParseAddrPort(anyLoopbackPort)))
	must(t, err)
	defer target.Close()
	graphite, tcp, socket := startRecorder(t), freeTCP(t), filepath.Join(socketDir(t), "s")
	d := start(t, graphite.addr, time.Second, fmt.Sprintf(`{
		servers: [{server: "./servers/tcp", socket: %q}, {server: "./servers/tcp", address: "127.0.0.1", port: %d},
			{address: "127.0.0.1", port: $UDP}],
		mgmt_address: "127.0.0.1", mgmt_port: $ADMIN, flushInterval: $MS,
		backends: ["./backends/graphite", "./backends/repeater"], graphiteHost: "127.0.0.1", graphitePort: $CARBON,
		repeater: [{host: "127.0.0.1", port: %d}], repeaterProtocol: "tcp"}`, socket, tcp.Port(), target.Addr().(*net.TCPAddr).Port))

	send(t, d.udp, "udp:1|g")
	must(t, target.SetDeadline(time.Now().Add(patience)))
	repeated, err := target.Accept()
	must(t, err)
	defer repeated.Close()
	must(t, repeated.SetDeadline(time.Now().Add(patience)))
	if line, err := bufio.NewReader(repeated).ReadString('\n'); line != "udp:1|g\n" {
		t.Errorf("the repeater sent %q: %v", line, err)
	}
	for network, address := range map[string]string{"tcp": tcp.String(), "unix": socket} {
		c, err := net.Dial(network, address)
		must(t, err)
		_, err = fmt.Fprintf(c, "%s:1|g\n", network)
		must(t, err)
		c.Close()
	}
	d.await(t, func() error {
		for _, flush := range graphite.flushes() {
			if flush["stats.gauges.udp"]+flush["stats.gauges.tcp"]+flush["stats.gauges.unix"] == 3 {
				return nil
			}
		}
		return fmt.Errorf("none of %d flushes has a gauge from each server", len(graphite.flushes()))
	})
}

func TestImportedPickleReachesCarbon(t *testing.T) {
	t.Parallel()
	needNodeModule(t, "statsd")
	c := startPickleCarbon(t)
	for name, isEtsy := range map[string]bool{"etsy": true, "weir": false} {
		d := withFile(isEtsy)(t, c.addr, time.Second, fmt.Sprintf(`{
			address: "127.0.0.1", port: $UDP, mgmt_address: "127.0.0.1", mgmt_port: $ADMIN, flushInterval: $MS,
			graphiteHost: "127.0.0.1", graphiteProtocol: "pickle", graphitePicklePort: $CARBON, graphite: {globalSuffix: %q}}`, name))
		send(t, d.udp, "hits:7|c")
		d.await(t, func() error {
			if total := c.total(t, "stats_counts.hits."+name); total != 7 {
				return fmt.Errorf("carbon has %v of %s's 7 hits", total, name)
			}
			return nil
		})
	}
}
