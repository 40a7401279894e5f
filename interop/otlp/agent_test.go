package otlp

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

// patience bounds every wait. Only a failing test uses it up.
const patience = time.Minute

var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "weir-otlp")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }() // What is left is in a temporary folder.
	binary = filepath.Join(dir, "weir")
	out, err := exec.Command("go", "build", "-C", "../..", "-o", binary, "./cmd/agent").CombinedOutput()
	if err != nil {
		panic(fmt.Sprintf("build the agent: %v\n%s", err, out))
	}
	m.Run()
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func waitFor(t *testing.T, what string, isDone func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !isDone(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("timed out waiting for %s", what)
		}
	}
}

// An agent is one run of the binary, on ports that it picks.
type agent struct {
	t              *testing.T
	cmd            *exec.Cmd
	udp, tcp, http string
	sent           int
	logEnded       chan struct{}

	mu  sync.Mutex
	log string
}

// startAgent runs the binary on a file of settings. Runs with the same dir share their state.
func startAgent(t *testing.T, dir, settings string) *agent {
	path := filepath.Join(dir, "agent.toml")
	must(t, os.WriteFile(path, []byte("hostname = \"web1\"\nshutdown_timeout = \"1m\"\n"+settings), 0o600))
	a := &agent{t: t, logEnded: make(chan struct{})}
	a.cmd = exec.CommandContext(t.Context(), binary, "-config", path, "-state", filepath.Join(dir, "state"),
		"-udp", "127.0.0.1:0", "-tcp", "127.0.0.1:0", "-http", "127.0.0.1:0")
	a.cmd.Env = []string{} // The machine's OTEL_* variables would change the sink.
	stderr, err := a.cmd.StderrPipe()
	must(t, err)
	must(t, a.cmd.Start())
	go a.readLog(stderr)
	t.Cleanup(func() {
		<-a.logEnded
		_ = a.cmd.Wait() // It was stopped, or the end of the test has killed it.
		if t.Failed() {
			t.Log(a.log)
		}
	})
	a.udp, a.tcp, a.http = a.logged(`listening udp=(\S+)`), a.logged(`listening tcp=(\S+)`), a.logged(`HTTP" address=(\S+)`)
	return a
}

func (a *agent) readLog(stderr io.Reader) {
	defer close(a.logEnded)
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		a.mu.Lock()
		a.log += lines.Text() + "\n"
		a.mu.Unlock()
	}
}

// logged waits for a pattern in the log, and returns its group.
func (a *agent) logged(pattern string) string {
	var found []string
	waitFor(a.t, pattern, func() bool {
		select {
		case <-a.logEnded:
			a.t.Fatal("the agent has exited")
		default:
		}
		a.mu.Lock()
		defer a.mu.Unlock()
		found = regexp.MustCompile(pattern).FindStringSubmatch(a.log)
		return found != nil
	})
	return found[1]
}

type accounts struct {
	Lines struct{ Aggregated int }
	Sinks []struct{ Queued, Discarded, Failures int }
}

func (a *agent) accounts() accounts {
	response, err := (&http.Client{Timeout: patience}).Get("http://" + a.http + "/stats")
	must(a.t, err)
	defer response.Body.Close()
	var got accounts
	must(a.t, json.NewDecoder(response.Body).Decode(&got))
	return got
}

// send returns once the lines are aggregated.
func (a *agent) send(lines ...string) {
	conn, err := net.Dial("tcp", a.tcp)
	must(a.t, err)
	defer conn.Close()
	_, err = io.WriteString(conn, strings.Join(lines, "\n")+"\n")
	must(a.t, err)
	a.awaitLines(len(lines))
}

func (a *agent) awaitLines(more int) {
	a.sent += more
	waitFor(a.t, "the lines to be aggregated", func() bool { return a.accounts().Lines.Aggregated == a.sent })
}

// awaitFlush returns once the sink has queued more points than it had.
func (a *agent) awaitFlush() {
	before := a.accounts().Sinks[0].Queued
	waitFor(a.t, "a flush to be queued", func() bool { return a.accounts().Sinks[0].Queued > before })
}

func (a *agent) awaitFailure() {
	before := a.accounts().Sinks[0].Failures
	waitFor(a.t, "a request to fail", func() bool { return a.accounts().Sinks[0].Failures > before })
}

// stop flushes the open interval. The backlog is delivered too, if the receiver is up.
func (a *agent) stop() {
	if discarded := a.accounts().Sinks[0].Discarded; discarded > 0 {
		a.t.Errorf("the sink discarded %d points", discarded)
	}
	must(a.t, a.cmd.Process.Signal(syscall.SIGTERM))
	<-a.logEnded
	must(a.t, a.cmd.Wait())
}
