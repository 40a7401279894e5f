package agent

import (
	"fmt"
	"path/filepath"
	"testing"
	"time"

	"weir/metric"
)

// exporting returns settings as those of weir exporter, with summaries that have only a median.
func exporting(t *testing.T, dir, rules string) string {
	const defaults = "\ndefaults: {summary_options: {quantiles: [{quantile: 0.5}]}}"
	return fmt.Sprintf("state = %q\nexporter.lines = true\ncounters.expire = 'never'\n", dir) +
		withMapping(t, filepath.Join(dir, "m.yml"), rules+defaults) + scrapeSink("127.0.0.1:0", "")
}

func TestAnExportedTotalStopsAtTheLargestFloat(t *testing.T) {
	r, address := startScraped(t, exporting(t, t.TempDir(), ""))
	defer r.stop()
	for _, count := range []string{"2", "4"} {
		r.send("xc:1e308|c", "xc:1e308|c", "xt:1e308|h", "xt:1e308|h")
		r.expectPage(t, address+"/metrics",
			"xc 1.7976931348623157e+308", `xt{quantile="0.5"} 1e+308`, "xt_sum 1.7976931348623157e+308", "xt_count "+count)
	}
}

func TestTheQuantilesOfOneValueAreThatValue(t *testing.T) {
	r, address := startScraped(t, exporting(t, t.TempDir(), ""))
	defer r.stop()
	r.send("x:1|h|@1e-6")
	r.expectPage(t, address+"/metrics", `x{quantile="0.5"} 1`, "x_sum 1000000", "x_count 1000000")
}

func TestANameChangesItsTypeAtARestartOrWithItsRule(t *testing.T) {
	const summary, histogram = "- {match: xt, name: xt}", "- {match: xt, name: xt, observer_type: histogram, buckets: [2]}"
	dir := t.TempDir()
	r, _ := startScraped(t, exporting(t, dir, summary))
	r.send("xa:1|c", "xb:1|c", "xt:5|h", "xt:5|h|#idle:yes")
	r.stop()

	r, address := startScraped(t, exporting(t, dir, histogram))
	defer r.stop()
	expectFlushed := func(want ...string) {
		t.Helper()
		end := time.Now().Round(0)
		r.flush(metric.Period{Start: r.opened, End: end, Stamp: r.clock.boundaryAfter(r.opened), Interval: 24 * time.Hour}, false)
		r.expectPage(t, address+"/metrics", want...)
	}
	r.send("xa:7|g", "xb:1|c", "xb:7|g", "xt:1|h")
	expectFlushed("xa 7", "xb 2", `xt_bucket{le="2"} 1`, `xt_bucket{le="+Inf"} 1`, "xt_sum 1", "xt_count 1")

	r.mustReload(t, exporting(t, dir, summary))
	r.send("xa:1|c", "xt:1|c", "xt:3|h")
	expectFlushed("xa 7", "xb 2", `xt{quantile="0.5"} 3`, "xt_sum 3", "xt_count 1")
}

func TestSamplesWithoutRoomAreAmongTheExportersErrors(t *testing.T) {
	withRig(t, exporterSettings+"limits.max_series = 1", func(t *testing.T, r *rig) {
		r.send("a:1|g")
		r.shards.Sync() // or another shard might take the one place
		r.send("b:1|g", "b:2|g")
		r.shards.Sync()
		if got := r.exporterCounts().NoRoom; got != 2 {
			t.Errorf("got %d, want 2", got)
		}
	})
}
