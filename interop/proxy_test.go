package interop

import (
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// A proxy starts a TCP proxy to a backend, and returns its address.
type proxy func(t *testing.T, backend netip.AddrPort) netip.AddrPort

// The timeouts are those of Debian's haproxy.cfg.
const haproxyConfig = `global
	maxconn 200
defaults
	mode tcp
	timeout connect 5s
	timeout client 50s
	timeout server 50s
listen carbon
	bind %s
	server one %s %s
`

// haproxy takes the rest of the server's line, and any further lines.
func haproxy(settings string) proxy {
	return func(t *testing.T, backend netip.AddrPort) netip.AddrPort {
		t.Helper()
		needProgram(t, "/usr/sbin/haproxy", "haproxy")
		addr := ports.TCP(t)
		config := writeFile(t, t.TempDir(), "haproxy.cfg", fmt.Sprintf(haproxyConfig, addr, backend, settings))
		start(t, "/usr/sbin/haproxy", "-db", "-f", config).await(t, accepts(addr))
		return addr
	}
}

const (
	nginxStream = "/usr/lib/nginx/modules/ngx_stream_module.so"
	nginxConfig = `load_module ` + nginxStream + `;
daemon off;
master_process off;
pid nginx.pid;
events {}
stream { server { listen %s; proxy_pass %s; %s } }
`
)

func nginx(settings string) proxy {
	return func(t *testing.T, backend netip.AddrPort) netip.AddrPort {
		t.Helper()
		needProgram(t, "/usr/sbin/nginx", "nginx")
		_, err := os.Stat(nginxStream)
		need(t, err, "nginx's stream module", "apt-get install libnginx-mod-stream")
		addr, dir := ports.TCP(t), t.TempDir()
		config := writeFile(t, dir, "nginx.conf", fmt.Sprintf(nginxConfig, addr, backend, settings))
		start(t, "/usr/sbin/nginx", "-p", dir, "-e", "stderr", "-c", config).await(t, accepts(addr))
		return addr
	}
}

// The settings that the manual recommends.
const (
	haproxyAdvice = "check on-marked-down shutdown-sessions\noption redispatch\ntcp-request connection reject if { nbsrv(carbon) lt 1 }"
	nginxAdvice   = "proxy_half_close on;"
)

// shortReplay covers carbon's cache, and is much shorter than the outages.
const shortReplay = `replay = "2s"`

func TestCarbonBehindAProxyLosesNothing(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		proxy proxy
		sink  string
		fault func(*service)
	}{
		"HAProxy, stopped":                      {haproxy(""), shortReplay, stopCarbonForLong},
		"HAProxy with checks, stopped":          {haproxy("check"), shortReplay, stopCarbonForLong},
		"HAProxy with abortonclose, stopped":    {haproxy("\noption abortonclose"), shortReplay, stopCarbonForLong},
		"HAProxy, stopped over a restart":       {haproxy(""), shortReplay, restartInLongOutage},
		"HAProxy, frozen and killed":            {haproxy(""), shortReplay, freezeForLongAndKill},
		"HAProxy as advised, frozen and killed": {haproxy(haproxyAdvice), shortReplay, freezeForLongAndKill},
		"nginx, stopped":                        {nginx(""), shortReplay, stopCarbonForLong},
		"nginx, frozen and killed":              {nginx(""), "", freezeAndKillCarbon},
		"nginx as advised, frozen and killed":   {nginx(nginxAdvice), shortReplay, freezeForLongAndKill},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			backend, sent := startCarbon(t), 0.0
			s := startServiceVia(t, backend, c.proxy(t, backend.addr), "", c.sink+"\ntimeout = '4s'")
			stop := s.sendSteadily(func() string {
				sent++
				return "hits:1|c" + strings.Repeat("\nwait:3|ms", waitsEach)
			})
			s.awaitWhisper(time.Now().Unix()+6, hitsCount, waitCount)
			c.fault(s)
			s.awaitHealth(http.StatusOK)
			stop()
			s.expectTotals(sent)
			t.Logf("whisper has all %v hits", sent)
		})
	}
}

func stopCarbonForLong(s *service) {
	s.freezeOnceWritten()
	s.carbon.kill(s.t)
	s.expectOutage(10)
	s.startCarbon()
}

func restartInLongOutage(s *service) {
	s.awaitFlushes(1)
	s.carbon.stop(s.t)
	s.expectOutage(4)
	s.restartAgent()
	s.expectOutage(4)
	s.startCarbon()
}

func freezeForLongAndKill(s *service) {
	s.freezeOnceWritten()
	s.expectOutage(2)
	s.restartAgent()
	s.expectOutage(2)
	if strings.Contains(s.agent.log.String(), "works again") {
		s.t.Error("the log says that a frozen carbon works")
	}
	s.carbon.kill(s.t)
	s.startCarbon()
}

// expectOutage waits for health to fail. For so many flushes it must then keep failing,
// with nothing counted as delivered.
func (s *service) expectOutage(flushes int) {
	s.t.Helper()
	s.awaitHealth(http.StatusServiceUnavailable)
	before := s.carbonSink()
	for range flushes {
		s.awaitFlushes(1)
		status, now := s.health(), s.carbonSink()
		if status != http.StatusServiceUnavailable || now.Delivered != before.Delivered || now.Discarded > 0 {
			s.t.Fatalf("health is %d in an outage, and the sink went from %+v to %+v", status, before, now)
		}
	}
}

func (s *service) get(path string) (status int, body []byte) {
	s.t.Helper()
	response, err := http.Get("http://" + s.api.String() + path)
	must(s.t, err)
	defer response.Body.Close()
	body, err = io.ReadAll(response.Body)
	must(s.t, err)
	return response.StatusCode, body
}

func (s *service) health() int {
	s.t.Helper()
	status, _ := s.get("/healthz")
	return status
}

func (s *service) awaitHealth(want int) {
	s.t.Helper()
	s.agent.await(s.t, func() error {
		if status, body := s.get("/healthz"); status != want {
			return fmt.Errorf("health is %d, not %d: %s", status, want, body)
		}
		return nil
	})
}

type sinkAccounts struct{ Delivered, Queued, Discarded, Failures int }

func (s *service) carbonSink() sinkAccounts {
	s.t.Helper()
	var stats struct{ Sinks []sinkAccounts }
	_, body := s.get("/stats")
	must(s.t, json.Unmarshal(body, &stats))
	return stats.Sinks[0]
}

// A tally stands for a relay that aggregates: it keeps every line, also one that comes twice.
type tally struct {
	addr  netip.AddrPort
	mu    sync.Mutex
	lines []string
}

func startTally(t *testing.T) *tally {
	listener, err := net.Listen("tcp", anyLoopbackPort)
	must(t, err)
	t.Cleanup(func() { listener.Close() })
	a := &tally{addr: listener.Addr().(*net.TCPAddr).AddrPort()}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			go a.read(conn)
		}
	}()
	return a
}

func (a *tally) read(conn net.Conn) {
	defer conn.Close()
	text, _ := io.ReadAll(conn)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.lines = slices.AppendSeq(a.lines, strings.Lines(string(text)))
}

func TestAHealthyProxyGetsNoRepeats(t *testing.T) {
	t.Parallel()
	for name, p := range map[string]proxy{
		"HAProxy":                           haproxy("check"),
		"HAProxy with a short idle timeout": haproxy("\ntimeout client 2s\ntimeout server 2s"),
		"nginx":                             nginx(""),
		"nginx with a short idle timeout":   nginx("proxy_timeout 2s;"),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			relay := startTally(t)
			s := startServiceVia(t, carbon{}, p(t, relay.addr), "", "")
			s.awaitFlushes(8)
			s.agent.signal(t, syscall.SIGHUP)
			s.awaitFlushes(2)
			accounts := s.carbonSink()
			s.agent.stop(t)
			relay.mu.Lock()
			defer relay.mu.Unlock()
			distinct := len(slices.Compact(slices.Sorted(slices.Values(relay.lines))))
			if distinct == 0 || distinct != len(relay.lines) || accounts.Failures > 0 {
				t.Errorf("%d of %d lines are distinct; %+v", distinct, len(relay.lines), accounts)
			}
		})
	}
}
