package interop

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/DataDog/datadog-go/v5/statsd"
)

// The client sends to the socket of the manual's agent.toml, and each series comes once, as it was meant.
func TestDatadogGoWithTheManualsSettings(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../docs/dogstatsd.md")
	must(t, err)
	_, settings, _ := strings.Cut(string(page), "```toml\n")
	settings, _, _ = strings.Cut(settings, "```")
	const usualSocket = "/var/run/datadog/dsd.socket"
	if !strings.Contains(settings, usualSocket) {
		t.Fatalf("these settings lack the usual socket:\n%s", settings)
	}
	dir := t.TempDir()
	socket, file := filepath.Join(dir, "s"), filepath.Join(dir, "out.json")
	agent := startAgent(t, startRecorder(t).addr, time.Second, strings.ReplaceAll(settings, usualSocket, socket)+fmt.Sprintf(`
		sink = [{type = "graphite"}, {type = "json", address = %q, timer_stats = ["upper_percent"]}]`, file))

	// No container ID here: datadog-go keeps one for the whole process, which the first client of any test sets.
	client, err := statsd.New("unix://"+socket, statsd.WithoutTelemetry())
	must(t, err)
	must(t, errors.Join(
		client.Gauge("temp", -5, []string{"team:b", "name:Green tea", "team:a"}, 1),
		client.Timing("lag", -5*time.Millisecond, nil, 1),
		client.Set("users", "ann", nil, 1),
		client.ServiceCheck(&statsd.ServiceCheck{Name: "up", Status: statsd.Warn, Hostname: "db1", Tags: []string{"host:web1"}, Message: "slow"}),
		client.Incr("jobs", nil, 1),
		client.Close(),
	))

	// The counter's zeros show that the others had the chance to repeat.
	agent.await(t, func() error {
		if flushes := len(readJSON(t, file)["jobs"]); flushes < 3 {
			return fmt.Errorf("the counter has had %d flushes", flushes)
		}
		return nil
	})
	agent.stop(t)
	got := readJSON(t, file)
	for name, want := range map[string]jsonLine{
		"temp":  {Tags: map[string]string{"team": "a,b", "name": "Green tea"}, Values: map[string]float64{"value": -5}},
		"lag":   {Tags: map[string]string{}, Values: map[string]float64{"upper_95": -5}},
		"users": {Tags: map[string]string{}, Values: map[string]float64{"count": 1}},
		"up":    {Tags: map[string]string{"host": "db1"}, Values: map[string]float64{"value": 1}},
	} {
		lines := got[name]
		if len(lines) != 1 || !reflect.DeepEqual(lines[0].Tags, want.Tags) || !reflect.DeepEqual(lines[0].Values, want.Values) {
			t.Errorf("%s was flushed as %+v, want once with %v and %v", name, lines, want.Tags, want.Values)
		}
	}
}
