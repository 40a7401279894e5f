package mappingfile

import (
	"fmt"
	"strings"
	"testing"
)

func refused(t *testing.T, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		_, err := Parse("f", []byte(c[0]))
		equal(t, c[0], fmt.Sprint(err), c[1])
	}
}

func TestSyntaxErrorsNameTheLineAtFault(t *testing.T) {
	const start = "mappings:\n- match: a\n  name: b\n- match: c\n"
	const advice = "check the indentation, the quotes, and that a plain space follows each key's colon"
	const end = "\n- match: e\n  name: f\n"
	refused(t, [][2]string{
		{start + "\tname: d" + end, "f:5: indented with a tab; YAML takes only spaces"},
		{start + " name: d" + end, "f:5: not valid YAML: did not find expected key; " + advice},
		{start + "   name: d" + end, "f:5: not valid YAML: mapping values are not allowed in this context; " + advice},
		{start + "- match: *.a" + end, "f:5: not valid YAML: did not find expected alphabetic or numeric character; put a pattern that starts with * in quotes"},
		{start + `- match: "a\.b"` + end, "f:5: not valid YAML: found unknown escape character; put text with a backslash in single quotes"},
		{start + "  labels: *none" + end, "f:5: not valid YAML: unknown anchor 'none' referenced"},
		{start + `  name: "d` + end, "f:5: not valid YAML: found unexpected end of stream"},
		{start + "  help: caf\xe9" + end, "f:5: not UTF-8 or UTF-16 text; save the file as UTF-8"},
	})
}

func TestWrongValues(t *testing.T) {
	refused(t, [][2]string{
		{"- match: a", "f:1: the top level: expected keys with values; got a list"},
		{"mappings:\n  match: a", "f:1: mappings: expected a list; got keys with values"},
		{"mappings:\n- a", `f:2: mappings: expected keys with values; got "a"`},
		{oneRule("ttl: 1d", "scale: '2'"), "f:1: ttl: expected a duration such as 30s, 10m or 24h; got \"1d\"\n" +
			`f:3: scale: expected a number; got "2" in quotes`},
		{oneRule("", "honor_labels: 1"), `f:3: honor_labels: expected true or false; got "1"`},
		{oneRule("", "labels: {aa: [b]}"), "f:3: aa: expected text; got a list"},
		{oneRule("", "action: dorp"), `f:3: action: "dorp" is unknown; did you mean drop?`},
		{oneRule("", "match_metric_type: ''"), `f:3: match_metric_type: "" is unknown; expected counter, gauge, observer or timer`},
		{oneRule("", "summary_options: {buf_cap: -1}"), `f:3: buf_cap: expected a whole number from 0 to 4294967295; got "-1"`},
	})
}

func TestWrongRules(t *testing.T) {
	refused(t, [][2]string{
		{"mappings:\n-\n", "f:2: match is required\nf:2: name is required, even in a rule that drops"},
		{"mappings:\n- name: b\n  match: a.b*", `f:3: match: "a.b*" is not a glob, which has a lone * or a word of letters, digits, _ and - between its dots; ` +
			"for anything else, use match_type: regex"},
		{oneRule("match_type: regex", "match: (a"), `f:3: match: not a regular expression: missing closing ): "(a"`},
		{oneRule("", "name: a.b"), `f:3: name: "a.b" may have only letters, digits, _ and references such as ${1}, and no digit first`},
		{oneRule("", "labels: {k: v}"), `f:3: labels: the key "k" needs two or more letters, digits or _, and no digit first`},
		{oneRule("", "labels: {__k: v}"), `f:3: labels: the key "__k" starts with __, which Prometheus reserves`},
		{oneRule("", "match_metric_type: observer, labels: {quantile: v}"), "f:3: labels: a summary has its own label quantile"},
		{oneRule("timer_type: histogram", "match_metric_type: timer, labels: {le: v}"), "f:3: labels: a histogram has its own label le"},
		{oneRule("observer_type: histogram", "summary_options: {}"), "f:3: summary_options: this rule's observer_type is histogram"},
		{oneRule("observer_type: summary", "histogram_options: {}"), "f:3: histogram_options: this rule's observer_type is summary"},
		{oneRule("", "buckets: [], histogram_options: {buckets: []}"), "f:3: buckets: also given in histogram_options; keep that one"},
		{oneRule("", "quantiles: [], summary_options: {quantiles: []}"), "f:3: quantiles: also given in summary_options; keep that one"},
		{oneRule("buckets: [1, 2, 2]", "observer_type: histogram"), "f:1: buckets: each bound must be above the one before; got 2 after 2"},
		{oneRule("quantiles: [{quantile: 99}]", ""), "f:1: quantiles: must be from 0 to 1; got 99"},
		{oneRule("", "summary_options: {max_age: -1s}"), "f:3: summary_options: max_age cannot be below 0; got -1s"},
	})
}

func TestWarnings(t *testing.T) {
	for _, c := range [][2]string{
		{"mapings: []", `f:1: the unknown key "mapings" is ignored; did you mean mappings?`},
		{"shared: &a {}\nothers: {b: &b {}}", ""},
		{oneRule("", "lables: {}"), `f:3: the unknown key "lables" is ignored; did you mean labels?`},
		{oneRule("labels: {}", ""), `f:1: the key "labels" is ignored here; it belongs under mappings`},
		{oneRule("", "max_age: 1m"), `f:3: the key "max_age" is ignored here; it belongs under summary_options`},
		{oneRule("", "name: c"), `f:3: "name" is also on line 3; the later value wins`},
		{oneRule("ttl: 60", ""), "f:1: ttl: 60 without a unit is in nanoseconds; did you mean 60s?"},
		{oneRule("", "ttl: -1s"), "f:3: ttl: below 0, so series expire at once"},
		{oneRule("", "histogram_options: {}"), "f:3: histogram_options: ignored without observer_type: histogram"},
		{oneRule("", "buckets: [2, 1]"), "f:3: buckets: ignored without observer_type: histogram"},
		{oneRule("", "match_metric_type: gauge, labels: {quantile: v}"), ""},
		{oneRule("", "labels: {quantile: v}"), "f:3: labels: a summary has its own label quantile, so on a timer this one becomes exported_quantile"},
		{oneRule("", "action: drop, timer_type: histogram, buckets: [2, 1]"), "f:3: buckets: each bound must be above the one before; got 1 after 2"},
		{oneRule("summary_options: {age_buckets: 61}", ""), "f:1: summary_options: age_buckets is 61, and 60, the limit, are used"},
		{oneRule("", "") + "---\nmappings: []", "f:4: a second document starts here, and is ignored"},
	} {
		var got []string
		for _, w := range mustParse(t, c[0]).Warnings {
			got = append(got, w.String())
		}
		equal(t, c[0], strings.Join(got, "\n"), c[1])
	}
}

func TestLimits(t *testing.T) {
	const expands = "with its aliases expanded, the file has more than 1000000 values or 16 MiB"
	laughs, merges := "a0: &a0 [lol]\n", "a0: &a0 {name: b}\n"
	for i := range 30 {
		aliases := strings.Repeat(fmt.Sprintf("*a%d,", i), 10)
		laughs += fmt.Sprintf("a%d: &a%[1]d [%s]\n", i+1, aliases)
		merges += fmt.Sprintf("a%d: &a%[1]d {<<: [%s]}\n", i+1, aliases)
	}
	rules := func(n int, rule string) string { return "mappings:\n- &a " + rule + strings.Repeat("\n- *a", n-1) }
	refused(t, [][2]string{
		{laughs, "f:7: " + expands},
		{merges + "mappings: [*a30]", "f:7: " + expands},
		{rules(20, "{help: "+strings.Repeat("x", 1<<20)+"}"), "f:17: " + expands},
		{"mappings:\n- &a {<<: *a}", "f:2: nested more than 100 deep, or an anchor contains itself"},
		{"a: " + strings.Repeat("[", 100_000), "f:1: not valid YAML: exceeded max depth of 10000"},
		{rules(maxRules+1, "{match: a, name: b}"), "f:1: mappings: has 20001 entries; the limit is 20000"},
		{rules(1001, "{match: 'a{1000}', match_type: regex, name: b}"), "f:2: match: with their repeats written out, the regular expressions have more than 1000000 parts"},
		{"a: [" + strings.Repeat("1,", 1<<20) + "]", "f: more than 200000 keys and list items, the limit for a mapping file"},
		{strings.Repeat("\n", maxFileSize+1), "f: larger than 4 MiB, the limit for a mapping file"},
	})
	equal(t, "the most rules", len(mustParse(t, rules(maxRules, "{match: a, name: b}")).Rules), maxRules)
}
