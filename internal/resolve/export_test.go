package resolve_test

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"weir/internal/compat/exporter/mappingfile"
	"weir/internal/inspect/trace"
	"weir/internal/resolve"
	"weir/internal/resolve/mapping"
	"weir/internal/series/mapped"
	"weir/internal/series/refusal"
	"weir/metric"
	"weir/parser/document"
	"weir/tags"
)

// withFile adds a mapping file, whose rules are given one a line from line 2 on.
func withFile(tb testing.TB, o resolve.Options, names bool, defaults string, rules ...string) resolve.Options {
	tb.Helper()
	text := "mappings:\n"
	for _, rule := range rules {
		text += "- {" + rule + "}\n"
	}
	file, err := mappingfile.Parse("m.yml", []byte(text+"defaults: {"+defaults+"}\n"))
	if err != nil {
		tb.Fatal(err)
	}
	return resolve.WithMapping(o, resolve.Mapping{Files: []*mapping.File{file}, Names: names})
}

func newResolver(tb testing.TB, o resolve.Options) *resolve.Resolver {
	tb.Helper()
	r, err := resolve.New(o)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

// spelling reads "name|type|tags".
func spelling(line string) *resolve.Spelling {
	fields := strings.Split(line+"|", "|")
	types := map[string]resolve.Type{"c": resolve.Counter, "g": resolve.Gauge, "ms": resolve.Millis, "h": resolve.Histogram, "s": resolve.Set}
	return &resolve.Spelling{Name: fields[0], Type: types[fields[1]], Tags: fields[2]}
}

func textOf(id string) string {
	name, list := tags.Split(id)
	text := tags.Text(name)
	for key, value := range tags.All(list) {
		if key == "_name" { // the safe spelling
			key = "name"
		}
		text += fmt.Sprintf(" %s=%s", tags.Text(key), tags.Text(value))
	}
	return text
}

// result returns the series of a line, each with what becomes of the value 9 if that changes.
func result(r *resolve.Resolver, s *resolve.Spelling) string {
	why := r.Resolve(s)
	if why != refusal.None {
		return why.String()
	}
	var all []string
	for i, series := range r.Series {
		text, sample := textOf(series.ID), metric.Sample{Value: 9, Weight: 1}
		r.Targets[i].Transform.Apply(&sample)
		if sample.Value != 9 {
			text += fmt.Sprint(" ", sample.Value)
		}
		if r.Targets[i].Flags&metric.Millis != 0 {
			text += " ms"
		}
		all = append(all, text)
	}
	return strings.Join(all, " + ")
}

// check takes cases of the form "line -> result", in order.
func check(t *testing.T, o resolve.Options, cases ...string) {
	t.Helper()
	r := newResolver(t, o)
	for _, c := range cases {
		line, want, _ := strings.Cut(c, " -> ")
		if got := result(r, spelling(line)); got != want {
			t.Errorf("%.80s: got %.80q, want %.80q", line, got, want)
		}
	}
}

func TestMappedSeries(t *testing.T) {
	for _, asSent := range []bool{false, true} {
		o := withFile(t, resolve.Options{AsSent: asSent}, false, "",
			`match: "a.*", name: "a_$1", labels: {job: "$1", zone: ""}`,
			`match: "honour.*", name: honour, honor_labels: true, labels: {job: "$1"}`,
			`match: "zero.*", name: zero, scale: 0`,
			`match: "minus.*", name: minus, scale: -2`,
			`match: "hist.*", name: hist, observer_type: histogram`,
			`match: "empty.*", name: "$1_x"`,
			`match: "junk.*", name: x, action: drop`,
			`match: "typed.*", name: level, match_metric_type: gauge`)
		check(t, o,
			"a.b/c d|c|job:x,zone:y,peer.name:a b;c,name:n -> a_b_c_d name=n job=b/c d peer_name=a b;c",
			"a.|c -> a_", "a.X::Y|c -> a_X__Y job=X::Y", "a.b,k=v|ms -> a_b job=b k=v 0.009", "a.b|h -> a_b job=b",
			"honour.x|c -> honour job=x", "honour.x|c|job:own -> honour job=own",
			"zero.x|g -> zero 0", "minus.x|ms -> minus -0.018", "minus.x|s -> minus",
			"a.b|h|quantile:1,le:2,..k:3 -> a_b exported___k=3 exported_quantile=1 job=b le=2",
			"hist.b|h|quantile:1,le:2 -> hist exported_le=2 quantile=1", "a.b|c|quantile:1 -> a_b job=b quantile=1",
			"empty.x|c -> empty_name", "junk.x|c -> ", "typed.x|g -> level", "typed.x|c -> typed.x", "other.x|ms -> other.x ms")
	}
}

func TestExporterNames(t *testing.T) {
	long := strings.Repeat("n", 1000)
	o := withFile(t, resolve.Options{}, true, "", `match: "h.*", name: "$1", observer_type: histogram`)
	check(t, o,
		"a.b|c -> a_b", "a--b|c -> a_b", "5é..x|ms -> _5___x 0.009", long+"|c -> "+long, long+"|c|k:v -> "+long+" k=v",
		strings.Repeat(long, 4)+"|c -> too_long",
		"a_b|g -> type_conflict", "a.b.sum|g -> a_b_sum",
		"s|h -> s", "s|ms -> s 0.009", "h.s|h -> type_conflict", "s.count|c -> type_conflict", "s.sum|h -> type_conflict", "s.bucket|h -> s_bucket",
		"g|g -> g", "g.sum|c -> type_conflict", "g.count|h -> g_count", "g|s -> type_conflict",
		"x.bucket|c -> x_bucket", "h.x|h -> type_conflict", "x|h -> x", "x.bucket|c|k:v -> x_bucket k=v")

	r := newResolver(t, o)
	r.Resolve(&resolve.Spelling{Format: resolve.ExporterFormat, Type: resolve.Gauge, Name: "a.unit=B", SplitTags: []tags.Tag{{Key: "mtype", Value: "rate"}}})
	id := r.Series[0].ID
	if _, list := tags.Split(id); textOf(id) != "a_unit_B mtype=rate" || tags.Get(list, tags.MType) != "" {
		t.Errorf("the label mtype gives the ID %q", id)
	}
	r.Resolve(spelling("a_unit_B|c"))
	if want := (resolve.Match{Outcome: resolve.Conflict, Name: "a_unit_B"}); r.Match != want {
		t.Errorf("got %+v, want %+v", r.Match, want)
	}
}

func TestMappingsBesideOtherSettings(t *testing.T) {
	o := resolve.Options{
		Rules:    []resolve.Rule{{Match: "up.{x}", Key: "upgraded"}, {Match: "kept.{x}", Key: "copy", Keep: true}},
		DropKeys: []string{"pod.id"}, AddTags: map[string]string{"k8s.zone": "a b"},
		Views: []resolve.View{
			{Match: "few", Columns: []string{"keep.me"}}, {Match: "micro", Unit: "us"},
			{Match: "both", Name: "both.count", Aggregation: resolve.Count}, {Match: "both", Name: "both.copy"},
		},
	}
	check(t, withFile(t, o, true, "", `match: "*.*", name: "$2"`),
		"up.é1|c -> upgraded k8s.zone=a_b x=1", "kept.a|c -> kept_a k8s_zone=a b + copy k8s.zone=a_b x=a",
		"a.b|c|pod.id:1 -> b k8s_zone=a b", "a.few|ms|keep.me:1,other:2 -> few k8s_zone=a b keep_me=1 0.009",
		"a.micro|ms -> micro k8s_zone=a b 9000",
		"a.both|ms -> both k8s_zone=a b 0.009 + both.count k8s_zone=a b 1 + both.copy k8s_zone=a b ms")
}

func TestDescriptors(t *testing.T) {
	descriptorOf := func(r *resolve.Resolver, line string) *metric.Descriptor {
		r.Resolve(spelling(line))
		return r.Series[0].Descriptor
	}
	const rule = `match: "a.*", name: "a_$1", help: Some., observer_type: histogram, buckets: [1]`
	r := newResolver(t, withFile(t, resolve.Options{}, false, "", rule))
	d := descriptorOf(r, "a.x|ms")
	want := metric.Descriptor{Description: "Some.", Buckets: metric.Buckets{Scheme: metric.Explicit, Bounds: []float64{1 + 0x1p-52}}, Mapping: d.Mapping}
	if !reflect.DeepEqual(*d, want) || !resolve.IsExported(d) || descriptorOf(r, "a.y|h") != d || descriptorOf(r, "b|ms") != nil {
		t.Errorf("got %+v, want %+v, for all series of the rule and no other", *d, want)
	}
	d = descriptorOf(newResolver(t, withFile(t, resolve.Options{}, false, "ttl: 1s", rule)), "b|ms")
	if o := d.Mapping; o.HasFinalName || o.TTL != 1e9 || o.Observer != mapped.SinksChoice {
		t.Errorf("a default TTL gives %+v", o)
	}
}

func TestDocumentsAreMapped(t *testing.T) {
	r := newResolver(t, withFile(t, resolve.Options{}, false, "", `match: "a.*", name: bytes, scale: 0.5, labels: {part: "$1"}`))
	v := &document.Value{Name: "a.b c", Kind: metric.Gauge, Number: 3, Int: 3, Descriptor: &metric.Descriptor{Name: "a.b c", Description: "Own.", Type: metric.Int64}}
	feeds, why := r.Feeds(v, false)
	if why != refusal.None {
		t.Fatal(why)
	}
	sample, _ := feeds[0].Sample(v)
	d := feeds[0].Series.Descriptor
	want := metric.Descriptor{Description: "Own.", Mapping: d.Mapping}
	if got := textOf(feeds[0].Series.ID); got != "bytes part=b c" || sample.Value != 1.5 || !reflect.DeepEqual(*d, want) {
		t.Errorf("got %s %v with %+v", got, sample.Value, *d)
	}
}

func TestNewSettingsLeaveMappedSeriesAlone(t *testing.T) {
	before := withFile(t, resolve.Options{}, true, "", `match: "a.*", name: b, labels: {part: "$1"}`)
	r := newResolver(t, before)
	r.MarkOrigins()
	r.Resolve(spelling("a.x y|c"))
	after := resolve.Options{Rules: []resolve.Rule{{Match: "b", Drop: true}}, AddTags: map[string]string{"dc": "x"}}
	for _, isGuess := range []bool{false, true} {
		rename, _ := resolve.NewRenamer(before, after, isGuess)
		fate, ok := rename(&r.Series[0], r.Targets[0].Flags)
		if !ok || fate.ID != r.Series[0].ID {
			t.Errorf("got %q, %v", fate.ID, ok)
		}
	}
}

func TestTraceOfMappings(t *testing.T) {
	r := newResolver(t, withFile(t, resolve.Options{}, true, "",
		`match: 'a\.x$', match_type: regex, name: re`, `match: "a.*.c", name: long, scale: 2`, `match: "a.*", name: dead`,
		`match: "*.x", name: "gauge_$1", match_metric_type: gauge`))
	const dead = `m.yml:4 "a.*" fits the name, but it is the start of the earlier "a.*.c" on line 3, ` +
		"which hides it as in statsd_exporter; move it above that rule"
	for line, want := range map[string][]string{
		"a.b.c|ms|k.1:a b": {
			`m.yml:3 "a.*.c" names the series long`, "the key k.1 becomes k_1", "milliseconds become seconds", "scale multiplies each value by 2",
		},
		"a.x|g": {`m.yml:5 "*.x" names the series gauge_a`, `m.yml:2 "a\.x$" fits the name, but every glob is tried before any regex`, dead},
		"b/.x|c": {
			"no rule matches the counter b/.x", `m.yml:5 "*.x" fits the name, but it has match_metric_type: gauge`, "the name b/.x becomes b__x",
		},
	} {
		var traced trace.Line
		r.TraceTo(&traced)
		r.Resolve(spelling(line))
		var got []string
		for _, step := range traced.Steps {
			got = append(got, step.Text)
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\n got %q\nwant %q", line, got, want)
		}
	}
}

func TestASendersMappedHistogramHasTheBoundsOfItsRule(t *testing.T) {
	r, bound := newResolver(t, resolve.Options{}), math.Nextafter(0.1, 1)
	for _, sent := range [][]float64{nil, {bound, math.Inf(1)}} {
		d := &metric.Descriptor{Mapping: &mapped.Options{HasFinalName: true, Observer: mapped.Histogram, Buckets: []float64{0.1}}}
		d.Buckets.Bounds = sent
		feeds, why := r.Feeds(&document.Value{Name: "h", Kind: metric.Timer, Descriptor: d}, false)
		if why != refusal.None || !reflect.DeepEqual(feeds[0].Series.Descriptor.Buckets.Bounds, []float64{bound}) {
			t.Errorf("%v: got %v, %v", sent, feeds, why)
		}
	}
}
