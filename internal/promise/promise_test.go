package promise

import (
	"flag"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"weir/internal/config"
	"weir/internal/inspect/accounts"
	"weir/internal/sinks"
	"weir/internal/sinks/prometheus/totals"
)

const list = "../../testdata/promised.txt"

var add = flag.Bool("add", false, "add new names to testdata/promised.txt")

func TestPromisedNamesAreKept(t *testing.T) {
	names := slices.Concat(goNames(t), otherNames(t))
	promised := strings.Split(strings.TrimSpace(strings.ReplaceAll(read(t, list), "\r", "")), "\n")
	for _, name := range promised {
		if !slices.Contains(names, name) {
			t.Errorf("gone or changed, though users may rely on it: %s", name)
		}
	}
	for _, name := range names {
		if !slices.Contains(promised, name) {
			promised = append(promised, name)
			if !*add {
				t.Errorf("new; if it is to be kept for good, run this test with -add: %s", name)
			}
		}
	}
	if *add {
		slices.Sort(promised)
		must(t, os.WriteFile(list, []byte(strings.Join(promised, "\n")+"\n"), 0o644))
	}
}

// otherNames returns the commands, flags, settings and routes, the reasons to refuse
// a line, and the names of the agent's own figures.
func otherNames(t *testing.T) (names []string) {
	find := func(kind, expression, text string) {
		for _, match := range regexp.MustCompile(expression).FindAllStringSubmatch(text, -1) {
			names = append(names, kind+" "+match[1])
		}
	}
	find("command", `(?m)^\t\t\{"([a-z-]+)", "`, read(t, "../../cmd/agent/commands.go"))
	find("flag", `(?m)^  (-[a-z]+)`, config.FlagHelp)
	find("route", `HandleFunc\("(.*?)"`, read(t, "../httpapi/routes.go"))
	figures := read(t, "../inspect/accounts/figures.go")
	find("figure", `(?:count\(|countOnceSeen\(|metric\.Gauge, )"([a-z_.]+)",`, figures)
	find("figure sinks.N", `name\+"([a-z_]+)"`, figures)
	find("figure repeaters.N", `"repeaters\.%d\.([a-z_]+)"`, read(t, "../inspect/accounts/repeaters.go"))
	for reason := range accounts.Explanations() {
		names = append(names, "reason "+reason)
	}
	withTotals := accounts.Stats{Sinks: []sinks.Stats{{Totals: new(totals.Stats)}}}
	find("metrics", `# TYPE (.*)`, string(accounts.Expose(accounts.Document{Stats: withTotals}, true)))
	return slices.Concat(names, keys("setting ", "toml", reflect.TypeFor[config.Config]()), keys("stats ", "json", reflect.TypeFor[accounts.Stats]()))
}

// keys returns the dotted paths of the fields that a struct tag names.
func keys(prefix, tag string, of reflect.Type) (all []string) {
	for of.Kind() == reflect.Pointer || of.Kind() == reflect.Slice {
		of = of.Elem()
	}
	if of.Kind() != reflect.Struct {
		return nil
	}
	for field := range of.Fields() {
		switch key, _, _ := strings.Cut(field.Tag.Get(tag), ","); {
		case key == "" && field.Anonymous:
			all = append(all, keys(prefix, tag, field.Type)...)
		case key != "" && key != "-":
			all = append(append(all, prefix+key), keys(prefix+key+".", tag, field.Type)...)
		}
	}
	return all
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
