package agent

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"weir/internal/ingest/fleet"
)

func mappingSetting(t *testing.T, text string) string {
	file := filepath.Join(t.TempDir(), "m.yml")
	mustWork(t, os.WriteFile(file, []byte(text), 0o600))
	return fmt.Sprintf("mapping.files = [%q]\n", file)
}

func TestACentreShowsMappedSeriesAsItsHostsDo(t *testing.T) {
	// The last rule would drop the hosts' series if the centre mapped them again.
	rules := mappingSetting(t, `mappings:
- {match: c, name: xc, scale: 2, labels: {mtype: counter}}
- {match: h, name: xh, observer_type: histogram, histogram_options: {buckets: [0.1]}}
- {match: s, name: xs, summary_options: {quantiles: [{quantile: 1, error: 0}]}}
- {match: "^x", match_type: regex, name: dropped, action: drop}`)
	r, address := startScraped(t, rules+"fleet.wait = '1s'\n"+scrapeSink("127.0.0.1:0", ""))
	defer r.stop()
	const lines = "c:1|c|#name:a b\nh:100|ms\nh:200|ms|@0.5\ns:4|h"
	r.send(lines)
	for _, host := range []string{"a", "b"} {
		r.receive(t, hostFlushWith(t, host, rules+"interval = '24h'", lines))
	}
	r.flush(r.clock.advance(), false)
	r.flushing.Lock()
	r.flushFleet(true)
	r.flushing.Unlock()
	r.expectPage(t, address+"/metrics", `xc{mtype="counter",name="a b"} 6`,
		`xh_bucket{le="0.1"} 3`, `xh_bucket{le="+Inf"} 9`, "xh_sum 1.5", "xh_count 9",
		`xs{quantile="1"} 4`, "xs_sum 12", "xs_count 3")
	if log := r.log.Take(); strings.Contains(log, "clash") {
		t.Errorf("the hosts' figures clash with the centre's: %s", log)
	}
}

func TestABadMappingNoteIsRefusedEachTime(t *testing.T) {
	const body = `{"metricDescriptors":[{"name":"x","labels":[{"key":"weir.mapping","description":"{\"quantiles\":[2]}"}]}],
		"metricValueSets":[{"metricName":"x","metricValues":[{"doubleValue":1}]}]}`
	withRig(t, "", func(t *testing.T, r *rig) {
		for range 2 {
			err := r.ingest(fleet.Origin{}, []byte(body), nil)
			if err == nil || !strings.HasSuffix(err.Error(), "the label weir.mapping has quantiles that do not rise from 0 to 1") {
				t.Errorf("got %v", err)
			}
		}
	})
}

func TestAMappingScalesRelayedDocuments(t *testing.T) {
	rules := mappingSetting(t, `mappings: [{match: "in.*", name: "out_$1", scale: 0.5}]`)
	withRig(t, rules, func(t *testing.T, r *rig) {
		const at = 1_799_999_000
		end := time.Unix(at, 0).UTC().Format(time.RFC3339)
		for name, value := range map[string]string{
			"in.double": `"doubleValue":3`, "in.whole": `"int64Value":"5"`,
			"in.timer": `"distributionValue":{"count":2,"mean":6,"minimum":4,"maximum":8}`,
		} {
			body := fmt.Sprintf(`{"metricName":%q,"metricValues":[{"endTime":%q,%s}]}`, name, end, value)
			mustWork(t, r.ingest(fleet.Origin{}, []byte(body), nil))
		}
		expectPaths(t, r.until(11),
			fmt.Sprint("stats.timers.out_timer.sum 6 ", at), fmt.Sprint("stats.timers.out_timer.upper 4 ", at),
			fmt.Sprint("stats_counts.out_double 1.5 ", at), fmt.Sprint("stats_counts.out_whole 2.5 ", at))
	})
}
