package interop

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

const serviceSettings = `interval = "1s"
shutdown_timeout = "1s"
%s

[[sink]]
type = "graphite"
address = "%s"
%s

[[sink]]
type = "json"
address = %q
`

// service runs one agent after another as systemd would: on one state directory,
// and on a socket that stays open between them. They flush to a carbon and a file.
type service struct {
	t        *testing.T
	agent    *process
	carbon   carbon
	dir      string
	socket   *os.File
	udp, api netip.AddrPort

	graphite     netip.AddrPort // carbon, or a proxy before it
	sinkSettings string
}

func startService(t *testing.T, settings string) *service {
	t.Helper()
	c := startCarbon(t)
	return startServiceVia(t, c, c.addr, settings, `timeout = "1s"`)
}

// startServiceVia is startService for a carbon that is reached at another address.
func startServiceVia(t *testing.T, c carbon, graphite netip.AddrPort, settings, sinkSettings string) *service {
	t.Helper()
	s := &service{t: t, carbon: c, dir: t.TempDir(), api: ports.TCP(t), graphite: graphite, sinkSettings: sinkSettings}
	conn, err := net.ListenUDP("udp", net.UDPAddrFromAddrPort(netip.MustParseAddrPort(anyLoopbackPort)))
	must(t, err)
	defer conn.Close()
	must(t, conn.SetReadBuffer(4<<20)) // as the socket unit does
	s.udp = conn.LocalAddr().(*net.UDPAddr).AddrPort()
	s.socket, err = conn.File()
	must(t, err)
	t.Cleanup(func() { s.socket.Close() })
	s.configure(settings)
	s.startAgent()
	return s
}

func (s *service) path(name string) string { return filepath.Join(s.dir, name) }

func (s *service) configure(settings string) {
	s.t.Helper()
	writeFile(s.t, s.dir, "agent.toml", fmt.Sprintf(serviceSettings, settings, s.graphite, s.sinkSettings, s.path("flushes.json")))
}

// launchAgent does not wait for the agent to be ready.
func (s *service) launchAgent() {
	s.t.Helper()
	// Only the new process can know its own ID.
	cmd := exec.CommandContext(s.t.Context(), "sh", "-c", `LISTEN_FDS=1 LISTEN_PID=$$ exec "$@"`, "sh", agentBinary,
		"-config", s.path("agent.toml"), "-state", s.path("state"), "-udp", s.udp.String(), "-http", s.api.String())
	cmd.ExtraFiles = []*os.File{s.socket}
	s.agent = startCommand(s.t, "weir", cmd)
}

func (s *service) startAgent() {
	s.t.Helper()
	s.launchAgent()
	s.awaitLog("serving HTTP", 1)
}

func (s *service) restartAgent() {
	s.t.Helper()
	s.agent.stop(s.t)
	s.startAgent()
}

func (s *service) startCarbon() {
	s.t.Helper()
	s.carbon = s.carbon.started(s.t)
}

// reload has the agent read new settings, and waits for it to log an outcome.
func (s *service) reload(settings, outcome string) {
	s.t.Helper()
	before := strings.Count(s.agent.log.String(), outcome)
	s.configure(settings)
	s.agent.signal(s.t, syscall.SIGHUP)
	s.awaitLog(outcome, before+1)
}

func (s *service) awaitLog(text string, times int) {
	s.t.Helper()
	s.agent.await(s.t, func() error {
		if n := strings.Count(s.agent.log.String(), text); n < times {
			return fmt.Errorf("the log has %q %d times, not %d", text, n, times)
		}
		return nil
	})
}

// flushed returns the sum of a series' counts in the JSON file, and the latest
// end of any series there.
func (s *service) flushed(name string) (sum float64, end time.Time) {
	s.t.Helper()
	text, err := os.ReadFile(s.path("flushes.json"))
	must(s.t, err)
	for line := range bytes.Lines(text[:bytes.LastIndexByte(text, '\n')+1]) {
		var row struct {
			Name   string
			End    time.Time
			Values struct{ Count float64 }
		}
		must(s.t, json.Unmarshal(line, &row))
		if row.Name == name {
			sum += row.Values.Count
		}
		if row.End.After(end) {
			end = row.End
		}
	}
	return sum, end
}

// awaitFlushes waits until the agent has closed n more intervals.
func (s *service) awaitFlushes(n int) {
	s.t.Helper()
	want := time.Now().Unix() + int64(n)
	s.agent.await(s.t, func() error {
		if _, end := s.flushed(""); end.Unix() < want {
			return fmt.Errorf("the JSON file ends at %d, before %d", end.Unix(), want)
		}
		return nil
	})
}

// awaitWhisper waits until whisper has some series' points for a second.
func (s *service) awaitWhisper(second int64, names ...string) {
	s.t.Helper()
	s.agent.await(s.t, func() error { return s.whisperHas(second, names...) })
}

func (s *service) whisperHas(second int64, names ...string) error {
	for _, name := range names {
		if _, ok := s.carbon.slots(s.t, name)[second]; !ok {
			return fmt.Errorf("whisper has no %s at %d", name, second)
		}
	}
	return nil
}

// sendSteadily sends the next datagram every 10 ms, until stop is called. Even under the
// smallest usual net.core.rmem_max, the socket's buffer then outlasts a restart of five seconds.
func (s *service) sendSteadily(next func() string) (stop func()) {
	s.t.Helper()
	conn, err := net.Dial("udp", s.udp.String())
	must(s.t, err)
	ctx, cancel := context.WithCancel(s.t.Context())
	var sending sync.WaitGroup
	sending.Go(func() {
		defer conn.Close()
		for tick := time.Tick(10 * time.Millisecond); ctx.Err() == nil; <-tick {
			if _, err := conn.Write([]byte(next())); err != nil {
				s.t.Errorf("send: %v", err)
				return
			}
		}
	})
	stop = func() {
		cancel()
		sending.Wait()
	}
	s.t.Cleanup(stop)
	return stop
}
