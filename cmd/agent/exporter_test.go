package main

import (
	"encoding/json"
	"io"
	"io/fs"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

func needUnix(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows lacks these signals and sockets")
	}
}

func TestExporterExitStatus(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("good.yml", []byte("mappings: [{match: a, name: b, owner: {}}]"), 0o600))
	must(t, os.WriteFile("bad.yml", []byte("mappings:\n- {match: a}"), 0o600))
	for _, c := range []struct {
		args        string
		status      int
		out, errors string // expressions
	}{
		{"--version", 0, `^statsd_exporter, version \S+ \(Weir, `, `^$`},
		{"--help-long", 0, `^Usage: weir exporter`, `^$`},
		{"--foo", 1, `^$`, `^statsd_exporter: error: unknown long flag '--foo', try --help\n$`},
		{"--check-config --statsd.mapping-config=good.yml", 0, `^$`, `^.*rules=1\n.*WARN.*owner.*\n.*"Configuration check successful, exiting"\n$`},
		{"--check-config --statsd.mapping-config=bad.yml", 1, `^$`, `^\S+ level=ERROR .*bad.yml:2: .*\n$`},
		{"--check-config --statsd.mapping-config=none.yml --log.format=json", 1, `^$`, `^\{"time".*--statsd.mapping-config: .*none.yml.*\}\n$`},
		{"--check-config --log.level=error --statsd.cache-size=1", 0, `^$`, `^$`},
		{"--check-config --statsd.cache-size=1 --debug.dump-fsm=f", 0, `^$`, `^.*no effect.*"--statsd.cache-size --debug.dump-fsm"\n.*\n$`},
		{"--statsd.listen-udp= --statsd.listen-tcp=", 1, `^$`, `^\S+ level=ERROR .*at least one of .*\n$`},
	} {
		status, out, errs := invoke(t, "", append([]string{"exporter"}, onLoopback(strings.Fields(c.args)...)...)...)
		if status != c.status || !regexp.MustCompile(c.out).MatchString(out) || !regexp.MustCompile(c.errors).MatchString(errs) {
			t.Errorf("%s exits with %d, saying:\n%s%s", c.args, status, out, errs)
		}
	}
}

func TestTheExportersNames(t *testing.T) {
	for name, want := range map[string]bool{"/bin/statsd_exporter": true, "Statsd_Exporter.EXE": true, "statsd_exporter/weir": false} {
		if isExporter(name) != want {
			t.Errorf("isExporter(%q) is not %t", name, want)
		}
	}
}

// The same steps give the same pages, whether the settings come from flags or from their printed form.
func TestReloadAndQuit(t *testing.T) {
	needUnix(t)
	for _, program := range []string{"statsd_exporter", "weir"} {
		t.Run(program, func(t *testing.T) {
			t.Chdir(t.TempDir())
			setMapping := func(text string) { must(t, os.WriteFile("m.yml", []byte(text), 0o600)) }
			setMapping("mappings: [{match: a, name: first}]")
			args := onLoopback("--statsd.mapping-config=m.yml", "--web.enable-lifecycle", "--log.format=json")
			if program == "weir" {
				_, settings, _ := invoke(t, "", append([]string{"exporter", "--weir.print-config"}, args...)...)
				must(t, os.WriteFile("agent.toml", []byte(settings), 0o600))
				args = []string{"-config", "agent.toml"}
			}
			e := startAs(t, program, args...)
			if !json.Valid([]byte(e.log[0])) {
				t.Errorf("the log starts with %s", e.log[0])
			}
			e.send("a:1|c")
			e.awaitPage("TYPE first counter", "first 1")

			setMapping("mappings: [{match: a, name: second}, {match: b, name: b}]")
			e.request(http.MethodPost, e.web+"/-/reload")
			e.send("a:2|c")
			setMapping("mappings: [")
			must(t, e.cmd.Process.Signal(syscall.SIGHUP))
			e.awaitPage("TYPE first counter", "first 1", "TYPE second counter", "second 2", "statsd_exporter_loaded_mappings 2",
				`statsd_exporter_config_reloads_total{outcome="success"} 1`, `statsd_exporter_config_reloads_total{outcome="failure"} 1`)

			_, goodbye := e.request(http.MethodPut, e.web+"/-/quit")
			must(t, e.cmd.Wait())
			if goodbye != "Requesting termination... Goodbye!" {
				t.Errorf("it says %q", goodbye)
			}
		})
	}
}

func TestExporterSocketsAndRelay(t *testing.T) {
	needUnix(t)
	t.Chdir(t.TempDir())
	relay, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	defer relay.Close()
	target := relay.LocalAddr().String()
	e := startExporter(t, "--statsd.listen-unixgram=s", "--statsd.unixsocket-mode=720", "--statsd.relay.address="+target, "--statsd.relay.packet-length=10")
	socket, err := os.Stat("s")
	must(t, err)
	if socket.Mode() != fs.ModeSocket|0o720 {
		t.Errorf("the socket's mode is %v", socket.Mode())
	}
	for network, address := range map[string]string{"udp": e.udp, "tcp": e.tcp, "unixgram": "s"} {
		conn, err := net.Dial(network, address)
		must(t, err)
		_, err = io.WriteString(conn, "a:1|c\na:1|c|@0.5\n")
		must(t, err)
		conn.Close()
		packet := make([]byte, 100)
		n, _, err := relay.ReadFrom(packet)
		if string(packet[:n]) != "a:1|c\n" {
			t.Errorf("from %s it relays %q; %v", network, packet[:n], err)
		}
	}
	relayed := `_total{target="` + target + `"} 3`
	e.awaitPage("TYPE a counter", "a 9", "statsd_exporter_lines_total 8",
		"statsd_exporter_udp_packets_total 1", "statsd_exporter_tcp_connections_total 1", "statsd_exporter_unixgram_packets_total 1",
		"statsd_exporter_relay_packets"+relayed, "statsd_exporter_relay_lines_relayed"+relayed, "statsd_exporter_relay_long_lines"+relayed)
	must(t, e.cmd.Process.Signal(syscall.SIGTERM))
	must(t, e.cmd.Wait())
	left, _ := filepath.Glob("*")
	if len(left) > 0 {
		t.Errorf("it has left %q", left)
	}
}

func TestATelemetryPathOfASlashHasEveryPathWithoutARoute(t *testing.T) {
	e := startExporter(t, "--web.telemetry-path=/")
	e.send("a:1|c")
	e.awaitPage("TYPE a counter", "a 1") // at /metrics
	_, ready := e.request(http.MethodGet, e.web+"/-/ready")
	if ready != "Statsd Exporter is Ready.\n" {
		t.Errorf("got %q", ready)
	}
}

func TestExporterKeepsTotalsWithAState(t *testing.T) {
	needUnix(t)
	state := "--weir.state=" + t.TempDir()
	for _, want := range []string{"a 3", "a 6"} {
		e := startExporter(t, state)
		e.send("a:3|c")
		e.awaitPage("TYPE a counter", want)
		must(t, e.cmd.Process.Signal(syscall.SIGTERM))
		must(t, e.cmd.Wait())
	}
}

func TestTheExportersOwnFamilies(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("the process's figures are for Linux")
	}
	want, err := os.ReadFile("../../testdata/exporter/families")
	must(t, err)
	e := startExporter(t)
	_, page := e.request(http.MethodGet, e.web+"/metrics")
	got := strings.Join(regexp.MustCompile(`(?m)^# TYPE .*\n`).FindAllString(page, -1), "")
	if got != string(want) {
		t.Errorf("got\n%s", got)
	}
	e.send("a:1|c")
	e.awaitPage("TYPE a counter", "a 1")
	e.send("a:1|c\na:1|c")
	e.awaitPage("TYPE a counter", "a 3", "promhttp_metric_handler_requests_in_flight 1",
		"statsd_metric_mapper_cache_length 1", "statsd_metric_mapper_cache_gets_total 3", "statsd_metric_mapper_cache_hits_total 2")
}
