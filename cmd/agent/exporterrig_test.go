package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"time"
)

// An exporterProcess is this binary, running with statsd_exporter's settings.
type exporterProcess struct {
	t   *testing.T
	cmd *exec.Cmd
	log []string // up to the start's end

	udp, tcp, web, status string
	sent                  int // UDP datagrams
}

// onLoopback adds the flags for free ports, each unless args has it.
func onLoopback(args ...string) []string {
	for _, flag := range []string{"--web.listen-address=", "--statsd.listen-udp=", "--statsd.listen-tcp=", "--weir.http="} {
		if !strings.Contains(strings.Join(args, " "), flag) {
			args = append(args, flag+"127.0.0.1:0")
		}
	}
	return args
}

func startExporter(t *testing.T, args ...string) *exporterProcess {
	t.Helper()
	return startAs(t, "statsd_exporter", onLoopback(args...)...)
}

// startAs runs the binary under a name, and returns once its log has given its addresses.
func startAs(t *testing.T, name string, args ...string) *exporterProcess {
	t.Helper()
	self, err := os.Executable()
	must(t, err)
	e := &exporterProcess{t: t, cmd: exec.CommandContext(t.Context(), self, args...)}
	e.cmd.Args[0], e.cmd.Env = name, append(os.Environ(), beAgent+"=1")
	stderr, err := e.cmd.StderrPipe()
	must(t, err)
	must(t, e.cmd.Start())
	t.Cleanup(func() { _ = e.cmd.Wait() }) // the end of the test's context has killed it
	address := regexp.MustCompile(`127\.0\.0\.1:[1-9]\d*`)
	for lines := bufio.NewScanner(stderr); e.web == "" || e.status == ""; {
		if !lines.Scan() {
			t.Fatalf("it has stopped, saying:\n%s", strings.Join(e.log, "\n"))
		}
		e.log = append(e.log, lines.Text())
		for words, to := range map[string]*string{"listening.*udp": &e.udp, "listening.*tcp": &e.tcp, "serving HTTP": &e.status, "serving scrapes": &e.web} {
			if regexp.MustCompile(words).Match(lines.Bytes()) {
				*to = address.FindString(lines.Text())
			}
		}
	}
	go func() { _, _ = io.Copy(io.Discard, stderr) }()
	return e
}

func (e *exporterProcess) request(method, url string) (status int, body string) {
	e.t.Helper()
	request, err := http.NewRequestWithContext(e.t.Context(), method, "http://"+url, http.NoBody)
	must(e.t, err)
	answer, err := http.DefaultClient.Do(request)
	must(e.t, err)
	defer answer.Body.Close()
	text, err := io.ReadAll(answer.Body)
	must(e.t, err)
	return answer.StatusCode, string(text)
}

// await repeats a check, which should ask the process something, until it finds no fault.
func (e *exporterProcess) await(check func() error) {
	e.t.Helper()
	deadline := time.Now().Add(10 * time.Second)
	for err := check(); err != nil; err = check() {
		if time.Now().After(deadline) {
			e.t.Fatal(err)
		}
	}
}

// send returns once the datagrams have been read. It never has more on their way than the kernel holds.
func (e *exporterProcess) send(datagrams ...string) {
	e.t.Helper()
	conn, err := net.Dial("udp", e.udp)
	must(e.t, err)
	defer conn.Close()
	for i, datagram := range datagrams {
		_, err = io.WriteString(conn, datagram)
		must(e.t, err)
		e.sent++
		if i%100 == 99 || i == len(datagrams)-1 {
			e.await(e.hasRead)
		}
	}
}

func (e *exporterProcess) hasRead() error {
	var stats struct{ Datagrams struct{ Read int } }
	_, body := e.request(http.MethodGet, e.status+"/stats")
	must(e.t, json.Unmarshal([]byte(body), &stats))
	if stats.Datagrams.Read < e.sent {
		return fmt.Errorf("it has read %d datagrams of %d", stats.Datagrams.Read, e.sent)
	}
	return nil
}

// awaitPage waits for a page that has these lines and no others, as comparePage judges it.
func (e *exporterProcess) awaitPage(want ...string) {
	e.t.Helper()
	e.await(func() error {
		_, page := e.request(http.MethodGet, e.web+"/metrics")
		return comparePage(page, want)
	})
}
