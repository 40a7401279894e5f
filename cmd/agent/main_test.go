package main

import (
	"bufio"
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

const beAgent = "WEIR_TEST_BE_AGENT"

func TestMain(m *testing.M) {
	if os.Getenv(beAgent) != "" {
		main()
	}
	m.Run()
}

func TestExitStatus(t *testing.T) {
	file := filepath.Join(t.TempDir(), "bad.toml")
	if err := os.WriteFile(file, []byte("\nintervall = '1s'\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	stopped, cancel := context.WithCancel(t.Context())
	cancel()
	local := []string{"-udp", "127.0.0.1:0", "-http", "off"}
	for _, c := range []struct {
		args   []string
		status int
		want   string
	}{
		{nil, 0, "stats_counts.statsd.bad_lines_seen 0"},
		{[]string{"-h"}, 0, "-graphite HOST:PORT"},
		{[]string{"-config", file}, 2, "bad.toml:2"},
		{[]string{"-json", filepath.Dir(file)}, 1, "weir: cannot open the json sink"},
	} {
		var stdout, stderr strings.Builder
		status := run(stopped, append(local[:4:4], c.args...), nil, &stdout, &stderr)
		if output := stdout.String() + stderr.String(); status != c.status || !strings.Contains(output, c.want) {
			t.Errorf("%q exits with %d, saying:\n%s", c.args, status, output)
		}
	}
}

func TestSignalsFlushTheOpenInterval(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows cannot send these signals")
	}
	for _, signal := range []os.Signal{syscall.SIGTERM, os.Interrupt} {
		agent := exec.CommandContext(t.Context(), os.Args[0], "-udp", "127.0.0.1:0", "-http", "off", "-interval", "24h")
		agent.Env = append(os.Environ(), beAgent+"=1")
		var stdout strings.Builder
		agent.Stdout = &stdout
		stderr, err := agent.StderrPipe()
		must(t, err)
		must(t, agent.Start())

		listening, err := bufio.NewReader(stderr).ReadString('\n')
		must(t, err)
		conn, err := net.Dial("udp", regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(listening))
		must(t, err)
		_, err = conn.Write([]byte("a:7|c"))
		must(t, err)
		conn.Close()

		must(t, agent.Process.Signal(signal))
		must(t, agent.Wait())
		if !strings.Contains(stdout.String(), "stats_counts.a 7 ") {
			t.Errorf("after %v:\n%s", signal, &stdout)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
