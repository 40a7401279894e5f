package agent

import (
	"fmt"
	"log/slog"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"weir/flush"
	"weir/internal/inspect/accounts"
	"weir/internal/sinks/prometheus/totals"
	"weir/metric"
)

// No request leaves this sink, since showSamples replaces its transport.
const prometheusSink = "\n[[sink]]\ntype = 'prometheus'\naddress = 'http://127.0.0.1:1'\n"

// describer writes the latest sample of each of a block's series as a line.
type describer struct{ reader *totals.Reader }

func (d describer) Append(dst []byte, b *metric.Block) ([]byte, int) {
	for _, row := range d.reader.Describe([]*metric.Block{b}) {
		dst = fmt.Appendln(dst, strings.Replace(row.Series, `{instance="h"}`, "", 1), row.Value)
	}
	return dst, 0
}

// showSamples keeps a sink off the network, on which time could not be virtual.
func (r *rig) showSamples() {
	synctest.Wait()
	r.sinks.Running()[0].Reconfigure(describer{totals.NewReader("h", false)}, flush.Writer(&r.stdout), flush.SinkOptions{Log: slog.New(slog.DiscardHandler)})
}

func TestPrometheusTotalsOutliveReloads(t *testing.T) {
	const cumulative = `view = [{match = "*", cumulative = true}]`
	withRig(t, prometheusSink, func(t *testing.T, r *rig) {
		for i, step := range []struct {
			config string
			want   int
		}{{"", 1}, {"gauges.deltas = false", 2}, {cumulative, 1}, {cumulative, 2}, {"", 3}, {"", 4}} {
			r.mustReload(t, step.config+prometheusSink+fmt.Sprintf("timeout = '%ds'", i+1))
			r.showSamples()
			r.send("a:1|c", "t:1000|ms")
			expect(t, lines(r), fmt.Sprintf("a_total %d\n", step.want), fmt.Sprintf("t_seconds histogram: count %d, sum %[1]d\n", step.want))
		}
		r.mustReload(t, "sink = [{type = 'json'}]")
		synctest.Wait()
		expect(t, r.stdout.Take(), "a_total stale", "t_seconds stale", "weir_series stale")
	})
}

func TestPrometheusGetsOnlyWhatIsNewAfterARestart(t *testing.T) {
	config := fmt.Sprintf("state = %q", t.TempDir()) + prometheusSink
	withRig(t, config, func(t *testing.T, r *rig) {
		r.showSamples()
		r.send("a:5|c", "g:7|g")
		time.Sleep(time.Second)
		r.stop()
		same(t, clientLines(r.stdout.Take()), "a_total 5", "a_total stale", "g 7", "g stale")
		r.start(t, config)
		r.showSamples()
		r.send("a:2|c")
		same(t, clientLines(lines(r)), "a_total 2", "g 7")
	})
}

func TestWhatPrometheusLeavesOutIsReported(t *testing.T) {
	withRig(t, prometheusSink+"totals_size = '64KiB'", func(t *testing.T, r *rig) {
		r.showSamples()
		r.send("old 1 1000000000")
		for i := range 1000 {
			r.send(fmt.Sprintf("a%d:1|c", i))
		}
		r.next()
		expect(t, r.log.Take(), "setting=sink.totals_size", "too far from now")
		expect(t, strings.Join(r.health(), "\n"), "past its totals_size")
		expect(t, string(accounts.Expose(accounts.Document{Stats: r.stats()}, true)), `reason="bad_time"} 1`)
	})
}

func TestTheManualsPrometheusNames(t *testing.T) {
	page, err := os.ReadFile("../../docs/prometheus.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?m)^\\| `(.*)` \\| `(.*)` \\| `(.*)` \\|$").FindAllStringSubmatch(string(page), -1)
	if len(examples) < 5 {
		t.Fatalf("the page has %d examples", len(examples))
	}
	for _, example := range examples {
		checkPrometheusName(t, prometheusSink+"naming = 'conventional'", strings.ReplaceAll(example[1], `\|`, "|"), example[2:]...)
	}
}

func TestUniquePrometheusNames(t *testing.T) {
	for _, c := range [][3]string{
		{"shop.hits:3|c|#env:prod", `shop_hits_total{env="prod"}`, "3"},
		{"queue.depth:7|g", "queue_depth", "7"},
		{"api.time:250|ms|@0.5", "api_time_seconds", "histogram: count 2, sum 0.5"},
		{"users:ann|s", `users{weir_id="set users"}`, "1"},
		{"queue_depth:7|g", `queue_depth{weir_id="gauge queue_depth"}`, "7"},
		{"load:1|g|#instance:db", `load{exported_instance="db",weir_id="gauge load instance"}`, "1"},
		{"disk.unit=KiB.mtype=gauge:2|g", `disk_bytes{weir_id="gauge disk mtype=gauge unit=KiB"}`, "2048"},
		{"sent.unit=b.mtype=counter:80|g", `sent_bytes_total{weir_id="gauge sent mtype=counter unit=b"}`, "10"},
		{"api.errors:20|ms", "api_errors_total", "1"},
		{"old 1 1000000000", "(left out: its time is too far from now)", ""},
	} {
		checkPrometheusName(t, `view = [{match = "api.errors", aggregation = "count"}]`+prometheusSink, c[0], c[1:]...)
	}
}

// checkPrometheusName compares a line's series, without its instance, and its value.
func checkPrometheusName(t *testing.T, config, line string, want ...string) {
	t.Helper()
	e, err := NewExplainer(settings(t, config))
	if err != nil {
		t.Fatal(err)
	}
	withoutInstance := strings.NewReplacer(`{instance="web1.example"}`, "", `,instance="web1.example"`, "", `instance="web1.example",`, "")
	var got []string
	for _, row := range e.Explain(line)[0].Outputs[0].Rows {
		got = append(got, withoutInstance.Replace(row.Name), row.Value)
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s gives %q, want %q", line, got, want)
	}
}
