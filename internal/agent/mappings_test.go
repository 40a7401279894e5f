package agent

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// withMapping writes a mapping file, and returns the settings that use it with the exporter's names.
func withMapping(t *testing.T, path, rules string) string {
	t.Helper()
	mustWork(t, os.WriteFile(path, []byte("mappings:\n"+rules), 0o600))
	return fmt.Sprintf("exporter.names = true\nmapping.files = [%q]\n", path)
}

func TestMappedSeriesAndTheirNamesOutlastNewSettings(t *testing.T) {
	path, state := filepath.Join(t.TempDir(), "m.yml"), withState(t.TempDir())
	withRig(t, state+withMapping(t, path, `- {match: "a.*", name: my_old, labels: {part: "$1"}}`), func(t *testing.T, r *rig) {
		expectMine := func(want string) {
			t.Helper()
			if got := r.mine(); got != want {
				t.Errorf("got  %s\nwant %s", got, want)
			}
		}
		r.send("a.x y:5|g", "a.x_y:6|g")
		next := state + withMapping(t, path, `- {match: "a.*", name: my_new, scale: 2}`)
		r.mustReload(t, next)
		r.send("a.x:7|g", "my.old:1|c")
		expectMine("my_new 14, my_old;part=x%20y 5, my_old;part=x_y 6")

		r.mustReload(t, next+"tags.drop = ['part']\n")
		expectMine("my_new 14, my_old;part=x%20y 5, my_old;part=x_y 6")

		r.stop()
		r.stdout.Take()
		r.start(t, next)
		r.send("a.x:+1|g", "my.new:1|ms", "a.x:4|g|T1700000000")
		expectMine("my_new 16, my_new 8")
	})
}

func TestAFullRegistryFreesNamesAtAFlush(t *testing.T) {
	withRig(t, "exporter.names = true\ncounters.expire = '10s'", func(t *testing.T, r *rig) {
		r.owners.SetMemory(100) // two names
		r.send("my.gone:1|c", "my.live:1|g")
		for range 3 {
			r.next()
		}
		r.send("my.gone:2|g", "my.third:3|g")
		r.next()
		r.send("my.gone:4|g", "my.live:5|c")
		if got, want := r.mine(), "my_gone 4, my_live 1, my_third 3"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	})
}

func TestACachedConflictEndsWhenItsNameIsFreed(t *testing.T) {
	withRig(t, "exporter.names = true\ncounters.expire = '10s'", func(t *testing.T, r *rig) {
		r.owners.SetMemory(50) // room for one name
		r.send("my.gone:1|c", "my.gone:2|g")
		for range 3 {
			r.next()
		}
		r.send("my.other:3|g", "my.gone:4|g")
		r.next()
		r.send("my.gone:5|g")
		if got, want := r.mine(), "my_gone 5, my_other 3"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	})
}

func TestThePageHelpsWithMappings(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.yml")
	rules := "- {match: a.*, name: a}\n- {match: a.b, name: b}\n- {match: c, name: c, action: drop, match_metric_type: gauge}"
	withRig(t, withMapping(t, path, rules), func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.send("a.b:1|c", "a.c:1|c", "a:1|g", "u.1:1|c", "u.2:1|c", "u.3:1|c", "u.4:1|c", "u.4:1|c")
		same(t, strings.ReplaceAll(r.browse(t, "/page/mappings"), fmt.Sprintf("%q", path), "F"), `{"rules":[`+
			`{"file":F,"line":2,"match":"a.*","name":"a","drop":false,"matches":2},`+
			`{"file":F,"line":3,"match":"a.b","name":"b","drop":false,"dead":"\"a.*\" on line 2 matches all of its names first","matches":0},`+
			`{"file":F,"line":4,"match":"c","type":"gauge","name":"c","drop":true,"matches":0}],`+
			`"unmapped":{"groups":[{"glob":"u.*","series":4,"examples":["u.1","u.2","u.3"]}],"series":4,"is_estimate":false},`+
			`"conflicts":[{"name":"a","type":"gauge","events":1}]}`)
		expect(t, r.browse(t, "/page/status"), `"has_mappings":true`)
		r.mustReload(t, "")
		expect(t, r.browse(t, "/page/status"), `"has_mappings":false`)
	})
}
