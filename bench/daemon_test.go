package main

import (
	"slices"
	"testing"
)

func TestExcuseNamesTheDialect(t *testing.T) {
	d := daemon{dialects: []dialect{statsd}}
	for name, want := range map[string]string{"packed": "", "idle": "", "tagged": "does not read DogStatsD tags"} {
		if got := d.excuse(scenarioNamed(t, name)); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestScenarioTunesOnlyWeir(t *testing.T) {
	s := scenario{weirConfig: "[tags]", weirPaths: ";mtype=count"}
	weir := weirDaemon("weir").tunedFor(s)
	if weir.config != s.weirConfig || weir.paths != s.weirPaths || !slices.Contains(weir.argv, "{config}") {
		t.Errorf("got %+v", weir)
	}
	if floor := floorDaemon("bench").tunedFor(s); floor.config != "" || floor.paths != etsyPaths {
		t.Errorf("got %+v", floor)
	}
}
