package agent

import (
	"strings"
	"testing"
)

func TestPageKnowsWhatIsFlushedOnlyWithSamples(t *testing.T) {
	withRig(t, "counters.expire = \"0s\"\nsets.expire = \"5s\"", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.send("_sc|db.up|0", "level:1|g")
		r.next()
		expect(t, r.browse(t, "/page/series?kind=gauge&id=db.up"), `"open":null`, `"once":true`)
		if shown := r.browse(t, "/page/series?kind=gauge&id=level"); strings.Contains(shown, `"once"`) {
			t.Errorf("a gauge is repeated while idle: %s", shown)
		}
		expect(t, r.browse(t, "/page/status"), `"once_kinds":["counter","set","text"]`)
	})
}

func TestPageGroupsRefusalsAndNames(t *testing.T) {
	withRig(t, "", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.send("api.time:1|xx", "api.time:2|xx", "api.time:3|xx", "api.time:5|ms|#route:/cart")
		expect(t, r.browse(t, "/page/status"), `"line":"api.time:3|xx","sender":"127.0.0.1:5000","count":3,`)
		expect(t, r.browse(t, "/page/series?kind=timer&id=api.time%3Broute=/cart"), `"before":"stats.timers.api.time.","after":";route=/cart"`)
	})
}
