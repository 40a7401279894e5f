package main

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTheRecipesForStoresPassTheCheck(t *testing.T) {
	var recipes [][]string
	for _, name := range []string{"carbon.md", "otlp.md", "prometheus.md", "stores.md"} {
		page, err := os.ReadFile("../../docs/" + name)
		must(t, err)
		found := regexp.MustCompile("```toml\n([^`]*)```").FindAllStringSubmatch(string(page), -1)
		if len(found) == 0 {
			t.Fatalf("%s has no recipes", name)
		}
		recipes = append(recipes, found...)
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
