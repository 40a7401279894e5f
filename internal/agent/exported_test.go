package agent

import (
	"fmt"
	"path/filepath"
	"testing"
)

// exporting returns settings as those of weir exporter, with summaries that have only a median.
func exporting(t *testing.T, dir, rules string) string {
	const defaults = "\ndefaults: {summary_options: {quantiles: [{quantile: 0.5}]}}"
	return fmt.Sprintf("state = %q\nexporter.lines = true\n", dir) +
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
