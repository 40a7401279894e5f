package main

import (
	"os"
	"runtime/debug"
	"strings"
	"testing"
)

func TestTheBudgetFollowsAReload(t *testing.T) {
	t.Chdir(t.TempDir())
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(-1))
	a := startAgent(t, "limits.memory = '500MiB'")
	expect := func(logged string, softLimitMiB int64) {
		t.Helper()
		_, got, _ := strings.Cut(a.awaitLog("memory budget"), "msg=")
		if limit := debug.SetMemoryLimit(-1); got != logged || limit != softLimitMiB<<20 {
			t.Errorf("logged %s, with a soft limit of %d", got, limit)
		}
	}
	expect(`"the memory budget is set" budget=500MiB source=limits.memory`, 448)
	must(t, os.WriteFile("agent.toml", []byte("limits.memory = '300MiB'"), 0o600))
	a.hangups <- os.Interrupt
	expect(`"the memory budget is set" budget=300MiB source=limits.memory`, 264)
}

func TestCheckWarnsOfSizesThatCannotFit(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("agent.toml", []byte("[limits]\nmemory = '128MiB'\nmax_memory = '1GiB'"), 0o600))
	var text strings.Builder
	status := dispatch(t.Context(), []string{"check", "agent.toml"}, streams{out: &text, err: &text})
	const want = `agent.toml:2: limits.memory: warning: the memory budget is 128 MiB, from limits.memory, and the sizes that are set add up to 1024 MiB, ` +
		`which needs a budget of 1151 MiB; lower them, or make them "auto"
ok: 1 listener; flushes every 10s: graphite to standard output
memory: a budget of 128 MiB, from limits.memory
`
	if status != 0 || text.String() != want {
		t.Errorf("status %d:\n%s", status, text.String())
	}
}
