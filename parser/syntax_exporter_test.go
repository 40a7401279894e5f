package parser

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"weir/internal/resolve"
	"weir/internal/resolve/mapping"
	"weir/internal/series/linecounts"
)

// counting is a handler that also has the agent's methods for counts.
type counting struct {
	*releasing
	tally    linecounts.Tally
	counts   linecounts.Counts
	isStream bool
}

func (c *counting) LineCounts() (*linecounts.Tally, *linecounts.Counts) { return &c.tally, &c.counts }
func (c *counting) IsStream() bool                                      { return c.isStream }

func (c *counting) snapshot() linecounts.Snapshot {
	c.counts.Take(&c.tally)
	return c.counts.Snapshot()
}

func newCountingParser(o Options, limit int, isStream bool) (*Parser, *counting) {
	c := &counting{releasing: &releasing{transcript: new(transcript), limit: limit}, isStream: isStream}
	c.counts.SetRules(make([]linecounts.Rule, len(resolve.ListRules(o))))
	return must(New(c, o)), c
}

func exporterLines(o Options) Options { return resolve.WithMapping(o, resolve.Mapping{Lines: true}) }

func TestExporterLines(t *testing.T) {
	cases{
		{"a:3|c|@0.5", "counter a +6"},
		{"a:3|c|@2\na:3|c|@0\na:3|c|@x", "counter a +1.5, counter a +3, counter a +3"},
		{"a:5|c\na:-2|c\na:-2|c|@-1\na:0|c", "counter a +5, negative_counter, counter a +2, counter a +0"},
		{"a:1|g|@0.1\na:+2|g\na:-3|g\na:1e3|g\na:0x1p4|g", "gauge a =1, gauge a +2, gauge a +-3, gauge a =1000, gauge a =16"},
		{"a:NaN|g\na:Inf|g\na:-Inf|g\na:1e999|g", "gauge a =NaN, gauge a =+Inf, gauge a +-Inf, bad_value"},
		{"a:NaN|c\na:Inf|c\na:-Inf|c\na:NaN|h\na:1|c|@NaN", "bad_value, bad_value, negative_counter, bad_value, bad_value"},
		{"a:1|h|@0.3\na:1|d|@0.6\na:1|h|@2\na:1|h|@-1", "timer a 1x3, timer a 1x1, timer_rate, timer_rate"},
		{"a:-1|ms", "timer a -1x1 ms"},
		{"a:1:x:2|h|@0.5", "timer a 1x2, timer a 2x2, bad_value"},
		{"a:1|h\na:1:2|h\na:1|c\na:1:2|c", "timer a 1x1, timer a 1x1, timer a 2x1, counter a +1, packed_type"},
		{"a:1|c:2|h|@0.5:3|g", "counter a +1, timer a 2x2, gauge a =3"},
		{"a:1|s\na:x|s\na:1|m\na:1|c\r\na: 1|c\na:1|c ", "unsupported_type, bad_value, unsupported_type, unsupported_type, bad_value, unsupported_type"},
		{"a\n:1|c\na:1\na:|c\na:1|c|#k:\xff", "no_value, empty_name, no_type, no_value, invalid_utf8"},
		{strings.Repeat("a", 30_000) + strings.Repeat(":1|c", 8000), "too_long"},
		{"a 1 1800000000\n_sc|a|0\n_e{1,1}:a|b", "no_value, no_value, bad_value"},

		{"a,k=v:1|c\na#k=v,x=y:1|c\na[k=v]b:1|c", "counter a;k=v +1, counter a;k=v;x=y +1, counter ab;k=v +1"},
		{"a:1|c|##k:v:w,bare,:x,y:", "counter a;k=v:w +1"},
		{"a,k=v:1|c|#x:y\na,k:1|c|#x:y", "mixed_tags, counter a;x=y +1"},
		{"a:1|c|c:sha:1|e:x|card:low|T1800000000", "counter a;container_id=sha:1 +1"},
		{"a:1|c|T5|card:low|#k:v|e:x|c:id|@0.5", "counter a;container_id=id;k=v +2"},
		{"a:1|h|#trace_id:1", "timer a;trace_id=1 1x1"},
		{"a:1|c|c:\na:1|c|z\na:1|c|\na:1|c|@1|@1|@1|@1|@1", "unknown_field, unknown_field, unknown_field, unknown_field"},
	}.check(t, exporterLines(Options{ExemplarKeys: []string{"trace_id"}}))

	cases{{"a,k=v:1|c\na#k=v:1|c\na[k=v]:1|c\na:1|c|#k:v", "counter ak=v +1, counter ak=v +1, counter ak=v +1, counter a +1"}}.
		check(t, exporterLines(Options{Off: DogStatsD | InfluxDB | Librato | SignalFx | Dotted}))
}

func TestALineWithoutAnEventClaimsNoName(t *testing.T) {
	o := resolve.WithMapping(Options{}, resolve.Mapping{Files: []*mapping.File{exporterFile}, Lines: true, Names: true})
	p, found := newCountingParser(o, defaultCacheBytes, false)
	p.Parse([]byte("n:-1|c\nn:x|c\nn:1|h|@2\nn:1|g\nn:-1|c\nn:1:2|h|@0.5\nnegated:1|c\nnegated:1|g"))
	want := "negative_counter, bad_value, timer_rate, gauge n =1, negative_counter, type_conflict, negative_counter, gauge negated =-2"
	if got := found.take(); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := found.snapshot().Conflicts; !reflect.DeepEqual(got, []linecounts.Conflict{{Type: linecounts.Observer, Name: "n", Events: 4}}) {
		t.Errorf("got the conflicts %v", got)
	}
}

func TestExporterConvertsOnTheFastPath(t *testing.T) {
	o := resolve.WithMapping(Options{}, resolve.Mapping{Files: []*mapping.File{exporterFile}, Lines: true, Names: true})
	p, found := newCountingParser(o, defaultCacheBytes, false)
	payload := []byte("scaled:9:250.5|ms|T1800000000\nc:7|c|@0.3|c:id\nnegated:-1|g")
	p.Parse(payload)
	first := found.take()
	p.exporter.head = ""
	p.Parse(payload)
	scale, rate := 0.3, 0.3
	want := fmt.Sprintf("timer scaled %vx1, timer scaled %vx1, counter c;container_id=id +%v, gauge negated +2", 0.009*scale, 0.2505*scale, 7/rate)
	if again := found.take(); first != want || again != want {
		t.Errorf("got %s, and then %s, want %s", first, again, want)
	}
	if p.exporter.head != "" {
		t.Errorf("%s took the slow path", p.exporter.head)
	}
}

func TestExporterTakesCRLFOnlyOnAStream(t *testing.T) {
	p, found := newCountingParser(exporterLines(Options{}), defaultCacheBytes, true)
	p.Parse([]byte("a:1|c\r\n\r\na:2|c\r\na:3|c\r\r\n"))
	if got, want := found.take(), "counter a +1, counter a +2, unsupported_type"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// exporterFile has rules of every outcome.
var exporterFile = &mapping.File{Rules: []mapping.Rule{
	{Match: "a.*", Name: "a_total", Labels: map[string]string{"node": "$1"}, Scale: 1},
	{Match: "scaled", Name: "scaled", Scale: 0.3},
	{Match: "negated", Name: "negated", Scale: -2},
	{Match: "huge", Name: "huge", Scale: 1e300},
	{Match: "empty", Name: "$1", Scale: 1},
	{Match: "junk", IsRegex: true, Name: "x", Drop: true, Scale: 1},
}}

func exporterSoup(rng *rand.Rand) string {
	pick := func(list string) string {
		all := strings.Split(list, " ")
		return all[rng.IntN(1+rng.IntN(len(all)))] // the first are the likeliest
	}
	value := func() string {
		return pick("1 2.5 +3 -4 0 12.345678901234567 -0 1234567.5 007. .5 1e3 9007199254740993 1e300 NaN -Inf x  \xff \r")
	}
	line := pick("a.b a.longer.name scaled negated other.name junk.1 huge empty k1 b.c a::b") + pick("    ,k=v #k=v,bare [k=v] [ ]x[ ;k=v")
	for more := true; more; more = rng.IntN(8) == 0 {
		line += ":" + value()
		for rng.IntN(4) == 0 {
			line += ":" + value()
		}
		line += "|" + pick("c ms g h d s m ")
		for rng.IntN(2) == 0 {
			line += "|" + pick("#k:v @0.3 c:id T1800000000 #bare,x:y e:x T1800000001 card:low @2 @-1 @x @1e-320 c: T z x:a=b ")
		}
	}
	return line + pick("      \r \n :")
}

// inspectCounted checks that the cache and the fast path change neither the samples nor the counts.
func inspectCounted(t *testing.T, payload string, choice uint16, isExporter bool) {
	o := optionsFor(choice)
	o = resolve.WithMapping(o, resolve.Mapping{Files: []*mapping.File{exporterFile}, Lines: isExporter, Names: choice&1 == 0})
	payload = strings.Repeat(payload+"\n", 2)
	isStream := choice&2 != 0
	slow, want := newCountingParser(o, 0, isStream)
	lines := 0
	for line := range strings.Lines(payload) {
		line = strings.TrimSuffix(line, "\n")
		if isStream || !isExporter {
			line = strings.TrimSuffix(line, "\r")
		}
		slow.line(line)
		if isExporter {
			want.tally.Lines++
			lines += oneIf(line != "")
		}
	}
	if isExporter && want.leads+want.refused != lines {
		t.Fatalf("%q has %d lines, but %d were led and %d refused", payload, lines, want.leads, want.refused)
	}
	for _, limit := range []int{defaultCacheBytes, 1500} {
		fast, got := newCountingParser(o, limit, isStream)
		fast.Parse([]byte(payload))
		for i := range max(len(got.entries), len(want.entries)) {
			if i >= min(len(got.entries), len(want.entries)) || got.entries[i] != want.entries[i] {
				t.Fatalf("with a cache of %d bytes, %q gives\n%.300s\nand without one\n%.300s", limit, payload, fmt.Sprint(got.entries[i:]), fmt.Sprint(want.entries[i:]))
			}
		}
		if got.leads != want.leads || !reflect.DeepEqual(got.snapshot(), want.snapshot()) {
			t.Fatalf("with a cache of %d bytes, %q counts %d leads and\n%+v\nand without one %d and\n%+v", limit, payload, got.leads, got.snapshot(), want.leads, want.snapshot())
		}
	}
}

func TestRandomLinesAreCountedAlike(t *testing.T) {
	atNow(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(17, 1))
		for i := range 300 {
			var payload strings.Builder
			for range 150 {
				payload.WriteString([]func(*rand.Rand) string{exporterSoup, exporterSoup, exporterSoup, soup}[rng.IntN(4)](rng) + "\n")
			}
			inspectCounted(t, payload.String(), []uint16{0, 2, uint16(rng.Uint32())}[rng.IntN(3)], i%3 != 0)
		}
	})
}

func FuzzExporter(f *testing.F) {
	rng := rand.New(rand.NewPCG(17, 2))
	for i := range 20 {
		f.Add(exporterSoup(rng)+"\n"+exporterSoup(rng), uint16(i%4), i%5 != 0)
	}
	f.Fuzz(func(t *testing.T, payload string, choice uint16, isExporter bool) {
		atNow(t, func(t *testing.T) { inspectCounted(t, payload, choice, isExporter) })
	})
}

func TestAConflictIsResolvedOnce(t *testing.T) {
	for _, isExporter := range []bool{true, false} {
		p, found := newCountingParser(resolve.WithMapping(Options{}, resolve.Mapping{Lines: isExporter, Names: true}), 1<<20, false)
		for range 10 {
			p.Parse([]byte("a:1|g\nb:1|c\na:1|c|#k:v\nb:1:2|ms"))
		}
		if found.tally.Resolved != 4 {
			t.Errorf("%d lines were resolved, want 4", found.tally.Resolved)
		}
		want := []linecounts.Conflict{{Type: linecounts.Counter, Name: "a", Events: 10}, {Type: linecounts.Observer, Name: "b", Events: 10}}
		if isExporter {
			want[1].Events = 20
		}
		if got := found.snapshot().Conflicts; !reflect.DeepEqual(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
