package resolve_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"weir/internal/resolve"
	"weir/internal/resolve/mapping"
)

// globs returns rules that name their series r1, r2 and so on.
func globs(matches ...string) (rules []string) {
	for i, match := range matches {
		rules = append(rules, fmt.Sprintf("match: %q, name: r%d", match, i+1))
	}
	return rules
}

func TestOrderOfGlobs(t *testing.T) {
	ordered := func(rules ...string) resolve.Options { return withFile(t, resolve.Options{}, true, "", rules...) }
	check(t, ordered(globs("*.b", "a.b", "a.*")...), "a.b|c -> r1", "a.c|c -> r3", "a.b.c|c -> a_b_c", ".b|c -> r1")
	check(t, ordered(globs("a.*.c", "a.*")...), "a.x|c -> a_x", "a.x.c|c -> r1")
	check(t, ordered(globs("a.*", "a.*.c")...), "a.x|c -> r1", "a.x.c|c -> r2")
	check(t, ordered(globs("a.*", "*.b", "a.*")...), "a.b|c -> r2", "a.c|c -> r1")
	check(t, ordered(`match: "a.*.c", name: g, match_metric_type: gauge`, `match: "a.*", name: short`), "a.x|c -> short", "a.x|g -> a_x")
	check(t, ordered(`match: ".", match_type: regex, name: x, action: drop`, `match: "a.*", name: glob`), "a.x|c -> glob", "b|c -> ")
	check(t, ordered(`match: "a.*.*", name: x, labels: {one: "$1", two: "$2"}`), "a.*.c|c -> x one=c")

	unordered := func(matches ...string) resolve.Options {
		return withFile(t, resolve.Options{}, true, "glob_disable_ordering: true", globs(matches...)...)
	}
	check(t, unordered("a.*.*", "a.b.c"), "a.b.c|c -> r2", "a.x.y|c -> r1", "a.b.x|c -> a_b_x")
	check(t, unordered("a.*.*", "a.b.c", "x.*.y.z", "x.y.*.w"), "a.b.x|c -> r1", "x.y.y.z|c -> r3")
}

func TestTemplates(t *testing.T) {
	for template, want := range map[string][2]string{ // from a glob, and from a regex
		"$1-${2}": {"b-c", "b-c"}, "$0": {"a.b.c", "b.c"}, "x$3": {"x", "x"}, "x$1_y": {"x", "x"}, "x$1$2": {"x", "xbc"},
		"${1}${2}": {"bc", "bc"}, "${1}_y": {"b_y", "b_y"}, "x${last}": {"x", "xc"}, "x$$": {"x", "x$"},
		"$1%": {"b%", "b%"}, "$1%%": {"b%", "b%%"}, "$1-$10": {"b-", "b-"}, "x${1": {"xb", "x${1"},
	} {
		labels := fmt.Sprintf("name: m, labels: {out: %q}", template)
		check(t, withFile(t, resolve.Options{}, true, "", `match: "a.*.*", `+labels), "a.b.c|c -> m out="+want[0])
		check(t, withFile(t, resolve.Options{}, true, "match_type: regex", `match: '(b)\.(?P<last>.)', `+labels), "a.b.c|c -> m out="+want[1])
	}
}

func TestWarnings(t *testing.T) {
	rules := append(globs("a.*.c", "a.*", "a.b.c", "x.*", "x.*", "ok"),
		`match: "y.*", name: m, match_metric_type: gauge`, `match: "y.*", name: m`,
		`match: "a|b", match_type: regex, name: m`, `match: "a|b", match_type: regex, name: m`,
		`match: "^(.*)$", match_type: regex, name: m`, `match: "z", match_type: regex, name: m`, `match: last, name: m`)
	files := resolve.MappingOf(withFile(t, resolve.Options{}, false, "", rules...)).Files
	files = append(files, &mapping.File{Path: "next.yml", Rules: []mapping.Rule{{Line: 7, Match: "q", Name: "m"}}})
	var got []string
	for _, w := range mapping.Warnings(files) {
		got = append(got, w.String())
	}
	want := []string{
		`m.yml:3: "a.*" never matches: it is the start of the earlier "a.*.c" on line 2, which hides it as in statsd_exporter; move it above that rule`,
		`m.yml:4: "a.b.c" never matches: "a.*.c" on line 2 matches all of its names first`,
		`m.yml:6: "x.*" never matches: it repeats "x.*" on line 5`,
		`m.yml:11: "a|b" never matches: it repeats "a|b" on line 10`,
		`m.yml:13: "z" never matches: "^(.*)$" on line 12 matches every name first`,
		`next.yml:7: "q" never matches: "^(.*)$" at m.yml:12 matches every name first`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestTheIndexLosesNoRegex(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 7))
	join := func(most int, pieces ...string) (text string) {
		for range 1 + rng.IntN(most) {
			text += pieces[rng.IntN(len(pieces))]
		}
		return text
	}
	for range 500 {
		file := new(mapping.File)
		var regexes []*regexp.Regexp
		for range 8 {
			match := join(5, "ab", "abcd", "é", ".", `\.`, "^", "$", "(cd|x)", "(ab|)", "(ab)+", "x?", ".*", "(?i:AB)", "|", ";", `\b`, "[ax]{2}")
			file.Rules = append(file.Rules, mapping.Rule{Match: match, IsRegex: true, Name: "m", Scale: 1})
			regexes = append(regexes, regexp.MustCompile(match))
		}
		r := newResolver(t, resolve.WithMapping(resolve.Options{}, resolve.Mapping{Files: []*mapping.File{file}}))
		for range 50 {
			name := join(5, "ab", "cd", "x", ".", "é", ";", "a")
			r.Resolve(&resolve.Spelling{Format: resolve.ExporterFormat, Name: name})
			want := 1 + slices.IndexFunc(regexes, func(re *regexp.Regexp) bool { return re.MatchString(name) })
			if r.Match.Rule != want {
				t.Fatalf("%q matches rule %d of %q, want %d", name, r.Match.Rule, regexes, want)
			}
		}
	}
}

func BenchmarkMappings(b *testing.B) {
	for _, kind := range [][2]string{{"glob", "app.*.job%d.done"}, {"regex", `^(?:app|api)\.(\w+)\.job%d\.done$`}} {
		for _, count := range []int{1, 1000} {
			var rules []string
			for i := range count {
				rules = append(rules, fmt.Sprintf("match: '"+kind[1]+`', name: done, labels: {queue: "$1"}`, i))
			}
			r := newResolver(b, withFile(b, resolve.Options{}, true, "match_type: "+kind[0], rules...))
			s := spelling(fmt.Sprintf("app.mail.job%d.done|c|env:prod", count-1))
			b.Run(fmt.Sprint(kind[0], "/", count), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					r.Resolve(s)
				}
			})
		}
	}
}
