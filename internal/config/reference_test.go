package config

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"weir/internal/series/statistic"

	"github.com/BurntSushi/toml"
)

// reference returns agent.toml as it is, and with its examples switched on. An
// example has no space after its #.
func reference(t *testing.T) (text, uncommented string) {
	t.Helper()
	data, err := os.ReadFile("../../agent.toml")
	if err != nil {
		t.Fatal(err)
	}
	return string(data), regexp.MustCompile(`(?m)^#(\S)`).ReplaceAllString(string(data), "$1")
}

func TestReferenceShowsTheDefaults(t *testing.T) {
	text, uncommented := reference(t)
	equal(t, mustParse(t, text), Default())
	var types, want []string
	for _, shown := range mustParse(t, uncommented).Sinks {
		defaults := TestKinds.DefaultSink(shown.Type)
		if shown.IsURL() { // a URL has no default
			defaults.Address = shown.Address
		}
		defaults.isChecked = shown.isChecked
		equal(t, shown, defaults)
		types = append(types, shown.Type)
	}
	for _, k := range TestKinds {
		want = append(want, k.Name())
	}
	equal(t, types, want)
}

func TestReferenceShowsEverything(t *testing.T) {
	text, uncommented := reference(t)
	meta, err := toml.Decode(uncommented, new(table))
	if err != nil {
		t.Fatal(err)
	}
	shown := map[string]bool{}
	for _, key := range meta.Keys() {
		shown[key.String()] = true
	}
	// These exclude the key that is shown, so they stand in a comment.
	for _, inline := range regexp.MustCompile(`(?m)^# +(\w+) = \{(.*)\}`).FindAllStringSubmatch(text, -1) {
		shown["view."+inline[1]] = true
		for _, key := range regexp.MustCompile(`(\w+) =`).FindAllStringSubmatch(inline[2], -1) {
			shown["view."+inline[1]+"."+key[1]] = true
		}
	}
	for _, s := range settings() {
		if key := strings.TrimPrefix(s.table+"."+s.key, "."); !shown[key] {
			t.Errorf("agent.toml lacks %s", key)
		}
	}
	for _, stat := range statistic.Families() {
		if !regexp.MustCompile(`\b` + stat + `\b`).MatchString(text) {
			t.Errorf("agent.toml lacks the timer statistic %s", stat)
		}
	}
}
