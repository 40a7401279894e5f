package interop

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// The schema falls in steps as the values spread. An outage puts the steps in the spool, and the cap is gone before they are sent.
func TestPrometheusSeesNoResetUnderMaxBuckets(t *testing.T) {
	t.Parallel()
	store := startPrometheus(t, promFeatures)
	before := fmt.Sprintf("state = %q", t.TempDir())
	agent := startPromAgent(t, promSettings(store, "web1", before, "max_buckets = 20"))
	var count, sum float64
	sendUpTo := func(octaves float64) {
		var lines []string
		for i := range 100 {
			ms := math.Round(1001 * math.Exp2(octaves*float64(i)/100))
			lines = append(lines, fmt.Sprintf("wait:%v|ms", ms))
			count, sum = count+1, sum+ms/1000
		}
		agent.send(t, lines...)
		agent.awaitFlushOf(t, int(count))
	}
	sendUpTo(0.2)
	store.awaitValues(t, map[string]float64{`histogram_count(wait_seconds)`: 100})
	store.stop(t)
	sendUpTo(2)
	sendUpTo(16)
	must(t, os.WriteFile(agent.file, []byte(promSettings(store, "web1", before, "")), 0o600))
	agent.signal(t, syscall.SIGHUP)
	sendUpTo(16)
	store.start(t)
	store.awaitValues(t, map[string]float64{`histogram_count(wait_seconds)`: count, `histogram_sum(wait_seconds)`: sum})
	agent.expectNoDiscards(t)

	var answer struct {
		Data struct {
			Result [1]struct {
				Histograms [][2]any
			}
		}
	}
	must(t, fetchJSON(store.address, "/api/v1/query?query=wait_seconds[5m]", &answer))
	var buckets []any
	samples := answer.Data.Result[0].Histograms
	for _, sample := range samples {
		buckets, _ = sample[1].(map[string]any)["buckets"].([]any)
		if len(buckets) > 20 {
			t.Errorf("a sample has %d buckets", len(buckets))
		}
	}
	if got := fmt.Sprint(buckets[0].([]any)[1:3]); len(buckets) != 16 || got != "[1 2]" {
		t.Errorf("the last sample has %d buckets, the first of them %s; want those of schema 0", len(buckets), got)
	}
	// A reset would add the count before it. The range ends just outside the samples, so it is hardly extrapolated.
	first, last := samples[0][0].(float64), samples[len(samples)-1][0].(float64)
	increase, err := store.query(fmt.Sprintf("histogram_count(increase(wait_seconds[%.0fms] @ %.3f))", (last-first)*1000+2, last+0.001))
	must(t, err)
	if got := increase.Value[1]; math.Round(got) != count {
		t.Errorf("the increase is %v, of %v events", got, count)
	}
}

func TestMaxLabelsIsTheStoresOwnNumber(t *testing.T) {
	t.Parallel()
	store := startVictoriaMetrics(t)
	agent := startPromAgent(t, promSettings(store, "web1", "", classicSink+"\nmax_labels = 30"))
	line := func(start string, tags int) string {
		var list []string
		for i := range tags {
			list = append(list, fmt.Sprintf("k%d:v", i))
		}
		return start + "|#" + strings.Join(list, ",")
	}
	agent.send(t, line("over:1|g", 29), line("over:1|ms", 28), line("fits:1|g", 28), line("fits:1|ms", 27))
	store.awaitValues(t, map[string]float64{`fits{k27="v",instance="web1"}`: 1, `fits_seconds_bucket{k26="v",le="+Inf",instance="web1"}`: 1})
	store.awaitValues(t, map[string]float64{`absent({__name__=~"over.*"})`: 1})
	status, err := exec.CommandContext(t.Context(), agentBinary, "status", "-http", agent.api.String()).Output()
	for _, want := range []string{"past its max_labels or max_label_length, such as over", "points left out (too_many_labels)", "past the limits on labels: over"} {
		if err == nil || !strings.Contains(string(status), want) {
			t.Errorf("the status should be unhealthy and have %q, but is (%v)\n%s", want, err, status)
		}
	}
}
