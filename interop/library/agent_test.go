package library

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"weir/internal/testkit/ports"
	"weir/stats"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// await polls until try succeeds, and fails with its last error.
func await(t *testing.T, try func() error) {
	t.Helper()
	deadline := time.Now().Add(20 * time.Second)
	for err := try(); err != nil; err = try() {
		if time.Now().After(deadline) {
			t.Fatal(err)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// agent is a real one on loopback, with a recorder that sends to it.
type agent struct {
	recorder *stats.Recorder
	http     string
	output   string // the file of its sink, in the format servicecontrol
}

func startAgent(t *testing.T, views string) agent {
	t.Helper()
	dir := t.TempDir()
	binary, settings := filepath.Join(dir, "weir"), filepath.Join(dir, "agent.toml")
	build := exec.Command("go", "build", "-o", binary, "./cmd/agent")
	build.Dir = "../.."
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("cannot build the agent: %v\n%s", err, out)
	}

	udp := ports.UDP(t).String()
	a := agent{http: ports.TCP(t).String(), output: filepath.Join(dir, "out.json")}
	sink := fmt.Sprintf("[[sink]]\ntype = \"json\"\nformat = \"servicecontrol\"\naddress = %q\n", a.output)
	check(t, os.WriteFile(settings, []byte(sink+views), 0o600))

	var log bytes.Buffer
	process := exec.Command(binary, "-config", settings, "-udp", udp, "-http", a.http, "-interval", "1s")
	process.Stderr = &log
	check(t, process.Start())
	t.Cleanup(func() {
		_ = process.Process.Signal(os.Interrupt) // if it has ended already, Wait says how
		if err := process.Wait(); err != nil || t.Failed() {
			t.Errorf("the agent ended with %v, and logged:\n%s", err, &log)
		}
	})
	await(t, func() error { return a.get("/stats", new(any)) })
	a.recorder = must(stats.Dial(udp, stats.DialOptions{FlushPeriod: 5 * time.Millisecond}))
	return a
}

func (a agent) get(path string, into any) error {
	response, err := http.Get("http://" + a.http + path)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("GET %s: %s", path, response.Status)
	}
	return json.NewDecoder(response.Body).Decode(into)
}
