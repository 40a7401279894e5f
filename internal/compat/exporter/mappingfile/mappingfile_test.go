package mappingfile

import (
	"encoding/binary"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"weir/internal/resolve/mapping"
	"weir/internal/series/mapped"
)

func mustParse(t *testing.T, text string) *mapping.File {
	t.Helper()
	f, err := Parse("f", []byte(text))
	if err != nil {
		t.Fatalf("%s\n%v", text, err)
	}
	return f
}

func equal(t *testing.T, about string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%.300s\n got %+v\nwant %+v", about, got, want)
	}
}

// oneRule is a file whose only rule is on line 3, with these keys beside its match and name.
func oneRule(defaults, keys string) string {
	return "defaults: {" + defaults + "}\nmappings:\n- {match: a, name: b, " + keys + "}\n"
}

const everyKey = `# café
defaults:
  observer_type: histogram
  match_type: regex
  glob_disable_ordering: yes
  ttl: 1h30m
mappings:
- match: 'a\.(.*)'
  match_metric_type: timer
  name: a_${1}
  help: |-
    two
    lines
  honor_labels: !!bool On
  scale: 1e-3
  labels: {code: 0x10, ok: true, version: 1.10, day: 2001-01-01, none: ~, yes: !!bool no, text: "é$1"}
  histogram_options:
    buckets: [-1, 010, 1_000, .inf]
    native_histogram_bucket_factor: 2
    native_histogram_max_buckets: 20.5
- match: "*.b"
  match_type: glob
  name: b
  action: drop
  scale: 0
  ttl: 5s
  observer_type: summary
  summary_options: {quantiles: [{quantile: 1, error: 0}, {quantile: 0.5}, {quantile: 1}], max_age: 30s, age_buckets: 3, buf_cap: 9}
`

func TestEveryKey(t *testing.T) {
	defaults := mapped.Default()
	defaults.Observer, defaults.TTL = mapped.Histogram, 90*time.Minute
	first := defaults
	first.Buckets, first.NativeFactor, first.NativeMaxBuckets = []float64{-1, 8, 1000}, 2, 20
	second := mapped.Default()
	second.TTL, second.Quantiles, second.MaxAge, second.AgeBuckets = 5*time.Second, []float64{0.5, 1}, 30*time.Second, 3
	labels := map[string]string{"code": "0x10", "ok": "true", "version": "1.10", "day": "2001-01-01", "none": "", "yes": "no", "text": "é$1"}

	equal(t, "", mustParse(t, everyKey), &mapping.File{
		Path: "f", Defaults: defaults, NamesObserver: true, IsUnordered: true,
		Rules: []mapping.Rule{
			{
				Line: 8, Match: `a\.(.*)`, IsRegex: true, Type: mapping.Observer, Name: "a_${1}", Labels: labels,
				HonorLabels: true, Help: "two\nlines", Scale: 0.001, Options: first,
			},
			{Line: 21, Match: "*.b", Name: "b", Drop: true, Help: mapping.DefaultHelp, Options: second},
		},
	})
}

func TestFilesAsEditorsSaveThem(t *testing.T) {
	crlf := strings.ReplaceAll(everyKey, "\n", "\r\n")
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + crlf)) {
		wide = binary.LittleEndian.AppendUint16(wide, unit)
	}
	for name, text := range map[string]string{
		"CRLF": crlf, "BOM": "\ufeff" + everyKey, "UTF-16": string(wide), "no last newline": strings.TrimSpace(everyKey),
		"a comment in Latin-1": strings.Replace(everyKey, "café", "caf\xe9", 1), "an empty second document": everyKey + "---\n",
	} {
		equal(t, name, mustParse(t, text), mustParse(t, everyKey))
	}
}

func TestFilesWithoutRules(t *testing.T) {
	for _, text := range []string{"", "\n", "# none", "---", "null", "{}", "mappings:\ndefaults:\n", "mappings: []\ndefaults: {ttl: , summary_options: }"} {
		equal(t, text, mustParse(t, text), &mapping.File{Path: "f", Defaults: mapped.Default()})
	}
}

func TestInheritance(t *testing.T) {
	type options = mapped.Options
	const (
		summaries  = "summary_options: {quantiles: [{quantile: 0.1}], max_age: 1m, age_buckets: 2}"
		histograms = "observer_type: histogram, histogram_options: {buckets: [1], native_histogram_bucket_factor: 2, native_histogram_max_buckets: 9}"
	)
	asSummary := func(quantile float64, maxAge time.Duration, ageBuckets int) func(*options) {
		return func(o *options) { o.Quantiles, o.MaxAge, o.AgeBuckets = []float64{quantile}, maxAge, ageBuckets }
	}
	asHistogram := func(bound, factor float64, limit int) func(*options) {
		return func(o *options) {
			o.Observer, o.Buckets, o.NativeFactor, o.NativeMaxBuckets = mapped.Histogram, []float64{bound}, factor, limit
		}
	}
	unchanged := func(*options) {}
	for _, c := range []struct {
		defaults, rule string
		change         func(*options)
	}{
		{"ttl: 1m", "ttl: 0", func(o *options) { o.TTL = time.Minute }},
		{"ttl: -1m", "", unchanged},
		{"", "ttl: 60", func(o *options) { o.TTL = 60 }},
		{summaries, "", asSummary(0.1, time.Minute, 2)},
		{summaries, "summary_options: {age_buckets: 3}", asSummary(0.1, 10*time.Minute, 3)},
		{summaries, "observer_type: summary, summary_options: {age_buckets: 3}", asSummary(0.1, time.Minute, 3)},
		{summaries, "quantiles: [{quantile: 0.2}]", asSummary(0.1, time.Minute, 2)},
		{summaries, "timer_type: summary, quantiles: [{quantile: 0.2}]", asSummary(0.2, time.Minute, 2)},
		{summaries + ", quantiles: [{quantile: 0.2}]", "", asSummary(0.1, time.Minute, 2)},
		{"summary_options: {max_age: 1m}, quantiles: [{quantile: 0.2}]", "", asSummary(0.2, 10*time.Minute, 5)},
		{histograms, "", asHistogram(1, 2, 9)},
		{histograms, "histogram_options: {buckets: [], native_histogram_bucket_factor: 0.5}", asHistogram(1, 0.5, 9)},
		{histograms, "buckets: [3], histogram_options: {native_histogram_bucket_factor: -1}", asHistogram(3, 2, 9)},
		{histograms, `observer_type: ""`, unchanged},
		{histograms, "observer_type: ~", asHistogram(1, 2, 9)},
		{"timer_type: histogram, buckets: [4], histogram_options: {native_histogram_max_buckets: 9}", "", asHistogram(4, 1.1, 256)},
		{"", "timer_type: histogram, observer_type: summary", unchanged},
		{"", "histogram_options: {buckets: [1]}", unchanged},
	} {
		want := mapped.Default()
		c.change(&want)
		text := oneRule(c.defaults, c.rule)
		equal(t, text, mustParse(t, text).Rules[0].Options, want)
	}
}

func TestAnchorsMergesAndRepeatedKeys(t *testing.T) {
	const anchors = "shared:\n  x: &x {name: x, labels: &l {aa: x, bb: x}}\n  y: &y {name: y, labels: {bb: y, cc: y}}\nmappings:\n"
	type labels = map[string]string
	for _, c := range []struct {
		keys, name string
		labels     labels
	}{
		{"<<: *x, name: z", "z", labels{"aa": "x", "bb": "x"}},
		{"name: z, <<: *x", "x", labels{"aa": "x", "bb": "x"}},
		{"<<: [*x, *y]", "x", labels{"aa": "x", "bb": "x", "cc": "y"}},
		{"<<: *x, labels: {bb: z}", "x", labels{"aa": "x", "bb": "z"}},
		{"<<: *x, labels: ~", "x", nil},
		{"name: z, labels: {<<: *l, aa: z}", "z", labels{"aa": "z", "bb": "x"}},
		{"name: x, name: z, labels: {aa: 1}, labels: {bb: 2, bb: 3}", "z", labels{"aa": "1", "bb": "3"}},
	} {
		rule := mustParse(t, anchors+"- {match: a, "+c.keys+"}").Rules[0]
		equal(t, c.keys, []any{rule.Line, rule.Name, rule.Labels}, []any{5, c.name, c.labels})
	}
}

func FuzzParse(f *testing.F) {
	f.Add(everyKey)
	f.Add("a: &a {match: a, name: b}\nmappings: [*a, {<<: [*a]}]")
	f.Fuzz(func(t *testing.T, text string) {
		_, err := Parse("f", []byte(text))
		if err == nil {
			return
		}
		for line := range strings.Lines(err.Error()) {
			if !strings.HasPrefix(line, "f:") || strings.HasPrefix(line, "f:0:") {
				t.Fatalf("an error without a place: %v", err)
			}
		}
	})
}
