package agent

import (
	"path/filepath"
	"testing"
	"time"
)

func TestARestartForgetsTheSeriesOfOldMappings(t *testing.T) {
	const kept = "- {match: b, name: my_busy}\n- {match: t, name: my_timed, ttl: 24h}\n"
	const before, after = kept + "- {match: a, name: my_old}", kept + "- {match: a, name: my_new}"
	for name, c := range map[string]struct {
		rules        string
		reloadsFirst bool
		want         string
	}{
		"a comment":            {"# a comment\n" + before, false, "my_busy 1, my_old 5, my_timed 7"},
		"a new name":           {after, false, "my_busy 1, my_timed 7"},
		"a new name, reloaded": {after, true, "my_busy 1, my_timed 7"},
	} {
		t.Run(name, func(t *testing.T) {
			path, base := filepath.Join(t.TempDir(), "m.yml"), withState(t.TempDir())+"gauges.expire = 'never'\n"
			withRig(t, base+withMapping(t, path, before), func(t *testing.T, r *rig) {
				r.send("a:5|g", "b:0|g", "t:7|g")
				next := base + withMapping(t, path, c.rules)
				if c.reloadsFirst {
					r.mustReload(t, next)
				}
				for range 2 { // the first process ends too soon to tell
					r.stop()
					r.start(t, next)
				}
				r.send("b:+1|g") // once, in the first interval
				r.next()
				for end := time.Now().Add(obsoleteAfter); time.Now().Before(end); {
					r.next()
				}
				if got := r.mine(); got != c.want {
					t.Errorf("got %s, want %s", got, c.want)
				}
				r.stop()
				r.start(t, next)
				for end := time.Now().Add(2 * obsoleteAfter); time.Now().Before(end); {
					r.next()
				}
				if got := r.mine(); got != c.want {
					t.Errorf("after another restart, got %s, want %s", got, c.want)
				}
			})
		})
	}
}
