package agent

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// A remapping changes one rule of a file. Its lines are sent before, and only my.busy.x is sent after.
type remapping struct {
	name, before, after, lines string
	// These are the series of lines at the first flush, and once obsoleteAfter has passed if that differs.
	want, wantLater string
}

func remappings() []remapping {
	return []remapping{
		{"a comment", "{match: a, name: my_a}", "{match: a, name: my_a} # a comment", "a:1|g", "my_a 1", ""},
		{"a new name", "{match: a, name: my_a}", "{match: a, name: my_b}", "a:1|g", "none", ""},
		{"a new name with a TTL", "{match: a, name: my_a, ttl: 24h}", "{match: a, name: my_b}", "a:1|g", "none", ""},
		{"a wider match", "{match: a.x, name: my_x}", "{match: a.*, name: my_$1}", "a.x:1|g", "my_x 1", ""},
		{"a new scale", "{match: a.*, name: my_a, labels: {key: $1}}", "{match: a.*, name: my_a, labels: {key: $1}, scale: 2}", "a.x:1|g", "my_a;key=x 1", ""},
		{"a new key", "{match: a.*, name: my_a, labels: {key: $1}}", "{match: a.*, name: my_a, labels: {other: $1}}", "a.x:1|g", "none", ""},
		{"a new value", "{match: a, name: my_a, labels: {key: u}}", "{match: a, name: my_a, labels: {key: v}}", "a:1|g", "none", ""},
		{"a label more", "{match: a.*, name: my_a}", "{match: a.*, name: my_a, labels: {key: $1}}", "a.x:1|g", "none", ""},
		{"a label less", "{match: a.*, name: my_a, labels: {key: $1}}", "{match: a.*, name: my_a}", "a.x:1|g", "my_a;key=x 1", "none"},
		{"the label name", "{match: a.*, name: my_a, labels: {name: $1}}", "{match: a.*, name: my_b}", "a.x:1|g", "none", ""},
		{"a drop", "{match: a, name: my_a}", "{match: a, name: my_a, action: drop}", "a:1|g", "none", ""},
		{"another type", "{match: a, name: my_a}", "{match: a, name: my_a, match_metric_type: counter}", "a:1|g", "none", ""},
		{"a regex", `{match: 'a\.(.*)', match_type: regex, name: my_$1, labels: {key: $1}}`, "{match: z, name: z}", "a.x:1|g", "my_x;key=x 1", "none"},
		{"a template with help", "{match: a.*, name: my_a_$1, help: h}", "{match: a.*, name: my_b_$1}", "a.x:1|g", "none", ""},
		{"a template like a sent name", "{match: a.*, name: my_busy_$1}", "{match: a.*, name: my_b_$1}", "a.y:1|g", "my_busy_y 1", "none"},
		{"a template that fits all", "{match: a.*, name: $1}", "{match: z, name: z}", "my.a:1|g", "my_a 1", ""},
		{"a needless rule removed", "{match: my.a, name: my_a}", "{match: z, name: z}", "my.a:1|g", "my_a 1", ""},
		{"a first glob", "{match: z, name: z}", "{match: my.a.*, name: my_b}", "my.a.x:1|g", "my_a_x 1", "none"},
		{"a first regex", "{match: z, name: z}", `{match: '^my\.a\.', match_type: regex, name: my_b}`, "my.a.x:1|g", "my_a_x 1", "none"},
		{"an exception", "{match: z, name: z}", "{match: k.y, name: z, action: drop}", "k.y:1|g", "my_kept;key=y 1", "none"},
		{"a name like a changed rule's", "{match: my.a.*, name: my_b}", "{match: my.a.*, name: my_c}", "my.a.x.y:1|g", "my_a_x_y 1", ""},
	}
}

func TestARestartForgetsOnlyTheSeriesOfOldMappings(t *testing.T) {
	for _, c := range remappings() {
		t.Run(c.name, func(t *testing.T) { c.play(t, false) })
		t.Run(c.name+", reloaded first", func(t *testing.T) { c.play(t, true) })
	}
}

func (c remapping) play(t *testing.T, reloadsFirst bool) {
	const kept = "\n- {match: k.*, name: my_kept, labels: {key: $1}}"
	path, base := filepath.Join(t.TempDir(), "m.yml"), withState(t.TempDir())+"interval = '5m'\ngauges.expire = 'never'\n"
	withRig(t, base+withMapping(t, path, "- "+c.before+kept), func(t *testing.T, r *rig) {
		expectMine := func(when, want string) {
			t.Helper()
			all := []string{"my_busy_x 5", "my_kept;key=x 2", "my_unmapped 3"}
			if want != "none" {
				all = append(all, want)
			}
			slices.Sort(all)
			if got, want := r.mine(), strings.Join(all, ", "); got != want {
				t.Errorf("%s, got %s, want %s", when, got, want)
			}
		}
		r.send(c.lines, "k.x:2|g", "my.unmapped:3|g", "my.busy.x:4|g")
		next := base + withMapping(t, path, "- "+c.after+kept)
		if reloadsFirst {
			r.mustReload(t, next)
		}
		for range 2 { // the first process ends too soon to tell
			r.stop()
			r.stdout.Take()
			r.start(t, next)
		}
		r.send("my.busy.x:+1|g")
		expectMine("at first", c.want)
		for _, when := range []string{"later", "after another restart"} {
			for end := time.Now().Add(obsoleteAfter); time.Now().Before(end); {
				r.next()
			}
			expectMine(when, cmp.Or(c.wantLater, c.want))
			isLogged := strings.Contains(r.log.Take(), `may come from the old mappings" series=1`)
			if want := when == "later" && c.wantLater == "none"; isLogged != want {
				t.Errorf("%s, a deletion is logged: %v, want %v", when, isLogged, want)
			}
			r.stop()
			r.start(t, next)
		}
	})
}

func TestATaggedSeriesThatFitsAnOldTemplateKeepsItsTotal(t *testing.T) {
	path, base := filepath.Join(t.TempDir(), "m.yml"), withState(t.TempDir())+plainScrape+"counters.expire = 'never'\n"
	withRig(t, base+withMapping(t, path, "- {match: old.*.*, name: x$2, labels: {env: $1}}"), func(t *testing.T, r *rig) {
		r.send("xhits:100|c|#env:prod")
		r.next()
		r.stop()
		r.start(t, base+withMapping(t, path, "- {match: old.*.*, name: xold_$2, labels: {env: $1}}"))
		r.next() // the scrape keeps a deleted series until this flush
		r.send("xhits:1|c|#env:prod")
		r.next()
		r.expectLastPage(t, `xhits{env="prod"} 101`)
	})
}

func TestTheScrapeFollowsNewMappingsAfterARestart(t *testing.T) {
	const kept = "- {match: k, name: xkept}\n"
	path, base := filepath.Join(t.TempDir(), "m.yml"), withState(t.TempDir())+plainScrape+"counters.expire = 'never'\n"
	withRig(t, base+withMapping(t, path, kept+"- {match: c, name: xold}\n- {match: t, name: xt_seconds}"), func(t *testing.T, r *rig) {
		r.send("k:2|c", "c:3|c", "t:1000|ms")
		r.next()
		r.stop()
		const histogram = "- {match: t, name: xt_seconds, observer_type: histogram, histogram_options: {buckets: [1]}}"
		r.start(t, base+withMapping(t, path, kept+"- {match: c, name: xnew}\n"+histogram))
		expect(t, r.log.Take(), `msg="deleted the restored series that only the old mappings make" series=2`)
		r.send("c:1|c", "t:1000:1000|ms")
		r.next()
		r.expectLastPage(t, append([]string{"xkept 2", "xnew 1"}, secondsOf("xt", 2)...)...)
	})
}
