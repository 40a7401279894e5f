package agent

import (
	"path/filepath"
	"testing"
	"time"
)

const flushedOnlyWithSamples = "counters.expire = '0s'\ntimers.expire = '0s'\ngauges.expire = '0s'\n"

func TestRemoteWriteTotalsOutlastAPause(t *testing.T) {
	withRig(t, flushedOnlyWithSamples+prometheusSink, func(t *testing.T, r *rig) {
		r.showSamples()
		r.send("a:5|c", "t:1000|ms", "g:7|g")
		r.next()
		same(t, clientLines(lines(r)), "g stale")
		r.send("a:3|c", "t:1000|ms")
		expect(t, lines(r), "a_total 8\n", "t_seconds histogram: count 2, sum 2\n")
		var later string
		for end := time.Now().Add(11 * time.Minute); time.Now().Before(end); {
			later += lines(r)
		}
		expect(t, later, "a_total stale", "t_seconds stale")
	})
}

func TestATTLEndsASeriesWhoseTypeMayPause(t *testing.T) {
	mapping := withMapping(t, filepath.Join(t.TempDir(), "m.yml"), "- {match: a, name: a_total, ttl: 15s}")
	withRig(t, flushedOnlyWithSamples+mapping+prometheusSink, func(t *testing.T, r *rig) {
		r.showSamples()
		r.send("a:5|c")
		expect(t, lines(r), "a_total 5\n")
		expect(t, lines(r)+lines(r), "a_total stale")
	})
}
