package interop

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"weir/internal/testkit/ports"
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
		debug: true, dumpMessages: true, title: 'statsd', automaticConfigReload: false,
		log: {backend: 'stdout', application: 'statsd', level: 'LOG_INFO'},
	});`,
	"prefixed names, from the environment": `module.exports = {
		graphiteHost: process.env.WEIR_TEST_UNSET || "127.0.0.1",
		graphitePort: parseInt(process.env.WEIR_TEST_CARBON, 10) || $ADMIN,
		servers: [{address: "127.0.0.1", port: Number(process.env.WEIR_TEST_UNSET || "$UDP")}],
		mgmt_address: "127.0.0.1", mgmt_port: $ADMIN, flushInterval: "$MS",
		backends: ["./backends/graphite.js", "./backends/console"], console: {prettyprint: false},
		deleteCounters: true, deleteGauges: true, deleteSets: true,
		percentThreshold: [75, -20, 99.9],
		calculatedTimerMetrics: ["count", "median", "upper_percent", "lower_percent", "histogram", "mean_75"],
		keyNameSanitize: true, prefixStats: "agent",
		histogram: [{metric: "db.", bins: [10, "inf"]}],
		keyFlush: {interval: 1000, percent: 10, log: "$DIR/keys"},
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
const otherDialects = "a,k=v:1|c\nb#k=v:2|g\nc[k=v]:3|ms\nwhat=d.unit=B:4|c\ne:5|c|#trace_id:7\npath 1 1800000000\n" +
	"up.10.0.0.7:8080:1|c\nlevel.10.0.0.7:8080:2|g\ntook.10.0.0.7:8080:3|ms|@0.5\nusers.10.0.0.7:8080:x|s\n" +
	"users.10.0.0.7:9090:x|s\nboth:80:1|c:2|ms\ntagged:80:1|c|#k:v\nempty::4|c"

// A side is one of the two daemons, whose settings are a whole config.js. Weir imports it.
type side struct {
	isEtsy bool
	port   netip.AddrPort // the admin port of the latest start
}

func (s *side) start(t *testing.T, graphite netip.AddrPort, interval time.Duration, text string) daemon {
	t.Helper()
	udp, dir := ports.UDP(t), t.TempDir()
	s.port = ports.TCP(t)
	file := writeFile(t, dir, "config.js", strings.NewReplacer("$CARBON", fmt.Sprint(graphite.Port()), "$DIR", dir,
		"$UDP", fmt.Sprint(udp.Port()), "$ADMIN", fmt.Sprint(s.port.Port()), "$MS", fmt.Sprint(interval.Milliseconds())).Replace(text))
	settings := string(output(t, agentBinary, "import-statsd", file))
	if strings.Contains(settings, "open to the network") {
		t.Fatalf("the settings leave loopback:\n%s", settings)
	}
	args := []string{"node", "node_modules/statsd/stats.js", file}
	if !s.isEtsy {
		args = []string{agentBinary, "-config", writeFile(t, dir, "agent.toml", settings), "-http", "off"}
	}
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Env = append(os.Environ(), fmt.Sprint("WEIR_TEST_CARBON=", graphite.Port()))
	p := startCommand(t, filepath.Base(args[0]), cmd)
	p.await(t, accepts(s.port))
	return daemon{process: p, udp: udp}
}

// onBothSides runs Etsy StatsD's part of a test beside Weir's, and ends the test if either fails.
func onBothSides[T any](t *testing.T, part func(*testing.T, *side) T) (etsy, weir T) {
	t.Helper()
	needNodeModule(t, "statsd")
	var wg sync.WaitGroup
	wg.Go(func() { t.Run("etsy", func(t *testing.T) { etsy = part(t, &side{isEtsy: true}) }) })
	wg.Go(func() { t.Run("weir", func(t *testing.T) { weir = part(t, new(side)) }) })
	wg.Wait()
	if t.Failed() {
		t.FailNow()
	}
	return etsy, weir
}

// roundFor returns an interval's random datagrams.
func roundFor(g traffic, file string) []string {
	round := append(g.round(), otherDialects)
	if strings.Contains(file, "keyNameSanitize: false") {
		// Etsy would then write twice the names that are alike once they are safe.
		apart := strings.NewReplacer("pool_one", "p1", "pool \t one", "p2", "disk-sda", "d1", "abc", "a1")
		for i := range round {
			round[i] = apart.Replace(round[i])
		}
		round = append(round, "f:1|c|#path:/a/b")
	}
	return round
}

func TestImportedSettingsFlushTheSameLines(t *testing.T) {
	t.Parallel()
	for name, file := range etsyFiles {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			g := traffic{rand.New(rand.NewPCG(*seed, uint64(len(name))))}
			// Series go idle and come back. At the end, all that will expire have.
			rounds := [][]string{nil, roundFor(g, file), nil, roundFor(g, file), nil, nil}
			type outcome struct {
				flushes []points
				answers answers
			}
			etsy, weir := onBothSides(t, func(t *testing.T, s *side) (o outcome) {
				o.flushes = replay(t, s.start, file, rounds, func() { o.answers = interview(t, s.port) })
				return o
			})
			for round := range rounds {
				compare(t, round, weir.flushes[round], etsy.flushes[round])
			}
			compareAnswers(t, weir.answers, etsy.answers)
		})
	}
}

// Here the interval stays open, so that the listings have values.
func TestImportedSettingsAnswerAlike(t *testing.T) {
	t.Parallel()
	for name, file := range etsyFiles {
		t.Run(name, func(t *testing.T) {
			avoidMidnight()
			round := roundFor(traffic{rand.New(rand.NewPCG(*seed, uint64(len(name))))}, file)
			etsy, weir := onBothSides(t, func(t *testing.T, s *side) answers {
				d := s.start(t, startRecorder(t).addr, day, file)
				send(t, d.udp, round...)
				send(t, d.udp, "zz.mark:1|c")
				d.await(t, func() error {
					if !strings.Contains(askAdmin(t, s.port, "counters"), "zz.mark") {
						return errors.New("the last datagram has not been counted")
					}
					return nil
				})
				return interview(t, s.port)
			})
			compareAnswers(t, weir, etsy)
		})
	}
}

// Etsy's example lists every option in its opening comment.
func TestEtsysExampleImportsAndItsOptionsAreCovered(t *testing.T) {
	needNodeModule(t, "statsd")
	const example = "node_modules/statsd/exampleConfig.js"
	settings := writeFile(t, t.TempDir(), "agent.toml", string(output(t, agentBinary, "import-statsd", example)))
	if got := string(output(t, agentBinary, "check", settings)); !strings.Contains(got, "every 10s: graphite to graphite.example.com:2003") {
		t.Errorf("weir check says %s", got)
	}
	text, err := os.ReadFile(example)
	must(t, err)
	manual, err := os.ReadFile("../docs/etsy.md")
	must(t, err)
	options := regexp.MustCompile(`(?m)^ {2,4}(\w+):`).FindAllStringSubmatch(string(text), -1)
	if len(options) < 50 {
		t.Fatalf("found only %d options", len(options))
	}
	files := fmt.Sprint(etsyFiles, serversFile, pickleFile)
	for _, o := range options {
		if !regexp.MustCompile(`\b` + o[1] + `["']?:`).MatchString(files) {
			t.Errorf("no file of these tests uses %s", o[1])
		}
		if !strings.Contains(string(manual), "`"+o[1]+"`") {
			t.Errorf("the manual lacks %s", o[1])
		}
	}
}

// On a Unix socket, socket_mod would stop Etsy StatsD: it calls chmod in a way that Node.js now refuses.
const serversFile = `{
	servers: [{server: "./servers/tcp", socket: %q}, {server: "./servers/tcp", address: "127.0.0.1", port: %d, socket_mod: "0660"},
		{address: "127.0.0.1", port: $UDP}],
	mgmt_address: "127.0.0.1", mgmt_port: $ADMIN, flushInterval: $MS,
	backends: ["./backends/graphite", "./backends/repeater"], graphiteHost: "127.0.0.1", graphitePort: $CARBON,
	repeater: [{host: "127.0.0.1", port: %d}], repeaterProtocol: "tcp"}`

const pickleFile = `{
	address: "127.0.0.1", port: $UDP, mgmt_address: "127.0.0.1", mgmt_port: $ADMIN, flushInterval: $MS,
	graphiteHost: "127.0.0.1", graphiteProtocol: "pickle", graphitePicklePort: $CARBON, graphite: {globalSuffix: %q}}`

func TestImportedServersAndRepeater(t *testing.T) {
	t.Parallel()
	etsy, weir := onBothSides(t, serveAndRepeat)
	if want := "udp:1|g\n"; etsy != want || weir != want {
		t.Errorf("Etsy StatsD repeated %q, and Weir %q", etsy, weir)
	}
}

// serveAndRepeat returns the repeater's first line, once a gauge from each server has been flushed.
func serveAndRepeat(t *testing.T, s *side) string {
	target, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(netip.MustParseAddrPort(anyLoopbackPort)))
	must(t, err)
	defer target.Close()
	graphite, tcp, socket := startRecorder(t), ports.TCP(t), filepath.Join(socketDir(t), "s")
	d := s.start(t, graphite.addr, replayInterval, fmt.Sprintf(serversFile, socket, tcp.Port(), target.Addr().(*net.TCPAddr).Port))

	send(t, d.udp, "udp:1|g")
	must(t, target.SetDeadline(time.Now().Add(patience)))
	repeated, err := target.Accept()
	must(t, err)
	defer repeated.Close()
	must(t, repeated.SetDeadline(time.Now().Add(patience)))
	line, err := bufio.NewReader(repeated).ReadString('\n')
	must(t, err)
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
	return line
}

func TestImportedPickleReachesCarbon(t *testing.T) {
	t.Parallel()
	c := startPickleCarbon(t)
	onBothSides(t, func(t *testing.T, s *side) bool {
		name := path.Base(t.Name())
		d := s.start(t, c.addr, replayInterval, fmt.Sprintf(pickleFile, name))
		send(t, d.udp, "hits:7|c")
		d.await(t, func() error {
			if total := c.total(t, "stats_counts.hits."+name); total != 7 {
				return fmt.Errorf("carbon has %v of 7 hits", total)
			}
			return nil
		})
		return true
	})
}
