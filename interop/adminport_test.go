package interop

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// twins are Etsy StatsD and Weir, in that order. Neither flushes during a test.
type twins [2]struct {
	daemon
	port netip.AddrPort // the admin port
}

const day = 24 * time.Hour

// avoidMidnight leaves a test time in which an agent with an interval of a day does not flush.
func avoidMidnight() {
	if left := time.Until(time.Now().Truncate(day).Add(day)); left < patience {
		time.Sleep(left)
	}
}

func startTwins(t *testing.T, etsySettings, weirSettings string) (both twins) {
	t.Helper()
	avoidMidnight()
	graphite := startRecorder(t).addr
	both[0].port = ports.TCP(t)
	needNodeModule(t, "statsd")
	udp := ports.UDP(t)
	config := fmt.Sprintf(etsyConfig, udp.Addr(), udp.Port(), udp.Addr(), both[0].port.Port(), graphite.Addr(), graphite.Port(), day.Milliseconds(), etsySettings)
	both[0].daemon = daemon{process: start(t, "node", "node_modules/statsd/stats.js", writeFile(t, t.TempDir(), "config.js", config)), udp: udp}
	both[0].await(t, accepts(both[0].port))
	both[1].port = ports.TCP(t)
	both[1].daemon = startAgent(t, graphite, day, fmt.Sprintf("admin.address = '%s'\n%s", both[1].port, weirSettings))
	return both
}

func askAdmin(t *testing.T, port netip.AddrPort, command string) string {
	t.Helper()
	conn, err := net.Dial("tcp", port.String())
	must(t, err)
	defer conn.Close()
	must(t, conn.SetDeadline(time.Now().Add(patience)))
	fmt.Fprint(conn, command)
	must(t, conn.(*net.TCPConn).CloseWrite())
	answer, err := io.ReadAll(conn)
	must(t, err)
	return string(answer)
}

// feed sends one datagram to both, and waits until the counter that it ends with shows.
func (both twins) feed(t *testing.T, lines string) {
	t.Helper()
	for _, d := range both {
		send(t, d.udp, lines+"\nzz.mark:1|c")
		d.await(t, func() error {
			if answer := askAdmin(t, d.port, "delcounters zz.mark"); !strings.HasPrefix(answer, "deleted") {
				return fmt.Errorf("it answers %q", answer)
			}
			return nil
		})
	}
}

func (both twins) agree(t *testing.T, commands ...string) {
	t.Helper()
	clock := regexp.MustCompile(`(uptime|last_\w+): \d+`)
	for _, command := range commands {
		etsy, weir := askAdmin(t, both[0].port, command), askAdmin(t, both[1].port, command)
		if clock.ReplaceAllString(etsy, "$1") != clock.ReplaceAllString(weir, "$1") {
			t.Fatalf("to %q, Etsy StatsD answers\n%s\nand Weir\n%s", command, etsy, weir)
		}
	}
}

// Names are sent in sorted order, which is the order of Weir's listings.
func TestAdminPortAnswersAsEtsy(t *testing.T) {
	both := startTwins(t, "percentThreshold: [90, 99.5], graphite: {legacyNamespace: true}", "timers.percentiles = [90, 99.5]")
	both.agree(t, "help\n", "stats\n", "counters\n", "timers\r\n", "gauges", "quit\n", "what\n", "\n", "Stats\n")
	both.feed(t, "9lives:1|c\na.b:2|c|@0.3\na.b.c:-4|c\na.c;k=v:1|c\nab:1e21|c\nbad:x|c\n"+
		"g.big:123456789012345678901|g\ng.small:0.00000012|g\nlevel:-3|g\nlevel:+1.5|g\nt.a:3|ms\nt.a:1|ms\nt_b:2.5|ms|@0.1\nusers:7|s")
	both.agree(t, "stats", "counters", "timers", "gauges",
		"health", "health down\n", "health\n", "health sideways\n", "health UP\n",
		"delcounters\n", "delcounters a.b a.b nothing level\n", "delcounters  a.* a.* a* *\n", "deltimers t.*\r\n", "delgauges g.big level",
		"counters", "timers", "gauges")
	both.feed(t, "level:+2|g\nu.a:9|ms")
	both.agree(t, "gauges", "timers")

	weir := askAdmin(t, both[1].port, "config\n")
	for line := range strings.Lines(askAdmin(t, both[0].port, "config\n")) {
		key, _, _ := strings.Cut(line, ": ")
		switch key {
		case "automaticConfigReload", "gaugesMaxTTL", "deleteIdleStats": // Weir has no such setting
			continue
		case "port", "mgmt_port":
			line = key + ": "
		}
		if !strings.Contains("\n"+weir, "\n"+line) {
			t.Errorf("Weir's config lacks %q:\n%s", line, weir)
		}
	}
}

func TestListingsAreLaidOutAsByNode(t *testing.T) {
	both, rng := startTwins(t, "", ""), rand.New(rand.NewPCG(6, 1))
	for range 300 {
		var lines []string
		for i := range 1 + rng.IntN(4) {
			name, digits, decimals := fmt.Sprint("x.", i, strings.Repeat("n", rng.IntN(14))), rng.IntN(9), rng.IntN(4)*rng.IntN(5)
			for range 1 + rng.IntN([]int{3, 9, 30, 130}[rng.IntN(4)]) {
				value := rng.Float64() * math.Pow10(rng.IntN(digits+1))
				lines = append(lines, name+":"+strconv.FormatFloat(value, 'f', decimals, 64)+"|ms")
			}
			lines = append(lines, fmt.Sprintf("%s:%d|g", name, rng.IntN(1000)))
		}
		both.feed(t, strings.Join(lines, "\n"))
		both.agree(t, "timers\n", "gauges\n", "deltimers x.*\n", "delgauges x.*\n")
	}
}
