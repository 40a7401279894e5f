package agent

import (
	"path/filepath"
	"testing"
)

const airflowRules = `
- {match: "airflow.dag.*.duration", match_metric_type: observer, name: dag_seconds, labels: {dag: "$1"}}
- {match: "airflow.dag.*.duration", match_metric_type: gauge, name: dag_latest, labels: {dag: "$1"}}
- {match: "airflow.noise", action: drop, name: dropped}`

func TestPageFindsASeriesByTheNameThatWasSent(t *testing.T) {
	mapped := withMapping(t, filepath.Join(t.TempDir(), "m.yml"), airflowRules)
	for _, grammar := range []string{"", "exporter.lines = true"} {
		withRig(t, mapped+grammar, func(t *testing.T, r *rig) {
			r.page = r.newPage()
			r.send("airflow.dag.Load.duration:5|ms|#env:prod", "airflow.dag.Load.duration:5|ms|#env:test", "airflow.dag.mail.duration:5|ms",
				"airflow.dag.mail.duration:5|g", "airflow.noise:1|c", "other.hits:1|c")
			for query, want := range map[string]string{
				"airflow.dag.Load.duration":          "dag_seconds;dag=Load;env=prod dag_seconds;dag=Load;env=test",
				"airflow.dag.Load.duration env:prod": "dag_seconds;dag=Load;env=prod",
				" airflow.dag.mail.duration ":        "dag_latest;dag=mail dag_seconds;dag=mail",
				"other.hits":                         "other_hits",
				"airflow.dag.none.duration":          "",
				"airflow.noise":                      "",
			} {
				if got := r.search(t, query); got != want {
					t.Errorf("%q finds %q, want %q, with %q", query, got, want, grammar)
				}
			}
		})
	}
}

func TestPageFindsWhatRulesAndViewsRename(t *testing.T) {
	withRig(t, "", func(t *testing.T, r *rig) {
		r.page = r.newPage()
		r.mustReload(t, `upgrade = [{match = "old", key = "fresh", tags = {unit = "B", mtype = "gauge"}}]
			view = [{match = "raw.time", name = "calls", columns = ["route"], aggregation = "count"}]`)
		r.send("old:1|g", "raw.time:5|ms|#route:a,user:b")
		same(t, r.search(t, "old"), "fresh;mtype=gauge;unit=B")
		same(t, r.search(t, "raw.time"), "calls;route=a raw.time;route=a;user=b")
	})
}

func TestPageSearchLeavesTheMappingsAlone(t *testing.T) {
	withRig(t, withMapping(t, filepath.Join(t.TempDir(), "m.yml"), airflowRules), func(t *testing.T, r *rig) {
		r.page = r.newPage()
		before := r.browse(t, "/page/mappings")
		same(t, r.search(t, "my.depth")+r.search(t, "airflow.dag.x.duration"), "")
		same(t, r.browse(t, "/page/mappings"), before)
		r.send("my.depth:3|g") // a counter of that name would have it refused
		same(t, r.mine(), "my_depth 3")
	})
}
