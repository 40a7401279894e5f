package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTheRecipesForStoresPassTheCheck(t *testing.T) {
	page, err := os.ReadFile("../../docs/stores.md")
	must(t, err)
	recipes := regexp.MustCompile("```toml\n([^`]*)```").FindAllStringSubmatch(string(page), -1)
	if len(recipes) < 4 {
		t.Fatalf("the page has %d recipes", len(recipes))
	}
	t.Setenv("GRAFANA_URL", "https://metrics.example.com/api/prom/push")
	t.Setenv("GRAFANA_TOKEN", "secret")
	for _, recipe := range recipes {
		inDirWith(t, recipe[1])
		status, out, errs := invoke(t, "", "check", "agent.toml")
		if status != 0 || errs != "" || !strings.HasPrefix(out, "ok: ") {
			t.Errorf("%s\ngives status %d:\n%s%s", recipe[1], status, out, errs)
		}
	}
}
