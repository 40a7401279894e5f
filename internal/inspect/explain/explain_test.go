package explain

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"
	"unicode/utf16"

	"weir/internal/resolve"
	"weir/internal/shard"
	"weir/internal/sinks"
	"weir/internal/testkit"
	"weir/internal/text/visible"
	"weir/parser"
)

func explainer(t testing.TB) *Explainer { return explainerWithout(t, 0) }

func explainerWithout(t testing.TB, off parser.Dialect) *Explainer {
	return explainerWith(t, parser.Options{
		Off: off, Strict: true, NoEvents: true, Interval: time.Minute, ExemplarKeys: []string{"trace_id"},
		Rules: []parser.Rule{{Match: "junk.*", Drop: true}, {Match: "odd.*", Key: "x", Tags: map[string]string{"mtype": "odd"}}},
		Views: []parser.View{{Match: "size", Unit: "By"}, {Match: "tiny", Unit: "ns"}},
	})
}

func explainerWith(t testing.TB, o parser.Options) *Explainer {
	t.Helper()
	cfg := testkit.Settings(t, `sink = [{type = "graphite", naming = "carbon2"}]`)
	e, err := New(o, shard.Options{
		Interval: time.Minute, MaxSeries: 100, MaxBytes: 1 << 26, MaxRelayed: 1 << 20, ExactSamples: 100, ExactMembers: 100,
	}, sinks.Previewers(cfg, cfg.Hostname))
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func manyTags(count int) string {
	var b strings.Builder
	for i := range count {
		fmt.Fprintf(&b, "k%d:v,", i)
	}
	return b.String()
}

// In each line, » stands before the byte that is wrong.
func TestCaretForEveryReason(t *testing.T) {
	n := func(count int) string { return strings.Repeat("n", count) }
	lines := map[parser.Reason][]string{
		parser.NoValue:       {"hits»", "a:»|c", "a:1|c:»|g"},
		parser.NoType:        {"a:1»", "a:1|c:2»"},
		parser.BadType:       {"a:1|»x", "東京é:1|»x|#k:v", "a:1|»", "a:1|c:2|»q", "a:1|»cb:2|c", "\ufeff a:1|»x"},
		parser.BadValue:      {"a:1|c:»x|c", "a:12.3».4|g", "a:1»,5|g", "a 1»,5 -1", "a:1:2:»NaN|ms|#x:NaN", "a:»1e999|c", "a:x|s:»x|c", "p 1»x 1800000000", "p »inf -1", "tiny:1:»1e305|ms"},
		parser.NegativeTimer: {"a:-1|h:3:»-1|ms"},
		parser.BadRate:       {"a:0|c|@»0", "a:1|c|@0.»x|#k:v", "a:1|c|@»", "a:1|c|@0»,5"},
		parser.BadField:      {"a:0.5|c|»0.5", "a:1|c|#k:v| »0.5"},
		parser.EmptyName:     {"»:1|c", "»東京:1|c", "_sc|»?|0"},
		parser.TooLong: {
			n(251) + "»nn:1|c", "a." + n(255) + "»n.b:1|c", n(253) + "." + n(251) + "»n:1|c", n(3072) + "»n:1|c|#k:v",
			"a:1|c|#k:" + n(8188) + "»nn", n(300) + ";k=" + n(7889) + "»n 1 -1",
		},
		parser.TooManyTags: {"a:1|c|#" + manyTags(128) + "»x:v,y:v"},
		parser.InvalidUTF8: {"a\xff:1|c|#é:\ufffd»\xffz", "a[k=»\xff]b:1|c", "é»\xe6\x9d 1 -1", "_e{1,2}:a|b»\xff", "_sc|a|0|h:»\xff", "mtype=gauge unit=B k=»\xff  1 -1"},
		parser.BadMType:    {"a:1|g|#unit:B,mtype:»odd", "a.unit_is_B.mtype_is_»odd:1|g", "unit=B mtype=»odd  1 -1", "»odd.a:1|g", "a:1|g|#unit:B,»mtype"},
		parser.NoMType:     {"a.unit=B»:1|g", "what=a unit=B»  1 -1"},
		parser.NoUnit:      {"a;mtype=gauge»:1|g"},
		parser.UnknownUnit: {"a,orig_unit=B,unit=»zorks,mtype=gauge:1|g"},
		parser.BadTime:     {"a 1 »1800000000000", "a 1 18»x", "a 1 1800000000»,5", "a:1|c|T»0|#k:v", "a:1|c|T»", "_sc|d:x|0|d:»x", "_e{1,5}:a|b|d:x|d:»x"},
		parser.BadEvent:    {"_e{»x,1}:a|b", "_e{»0,1}:|b", "_e{1,1}»a|b", "_e{1,1}:a»b|c", "_e{1,1}:a|b»c", "_e{1,9}:a|b »", "_e{2,1}:é|»"},
		parser.BadCheck:    {"_sc|é|»4|#k:v", "_sc|a»"},
		parser.WrongUnit:   {"size:1|»ms", "size:1|g|#mtype:gauge,unit:»s"},
		parser.Dropped:     {"»junk.a:1|c"},
		parser.NoEventSink: {"»_e{1,1}:a|b"},
	}
	byName := map[string][]string{
		"ran_together":  {"a:1|c|#k:vb:2»|c|#k:w", "»_sc|a|0|#k:vb:2|c", "»a 1 1800000000b 2 -1"},
		"no_time":       {"  a 1» ", "k=v x=y  1»"},
		"space_in_path": {"a;k=My» Disk 1 -1"},
		"plaintext_off": {"»a 1 -1"},
		"carbon2_off":   {"»k=v  1 -1"},
		"packed_off":    {"a:»8080:1|c", "a:1|c:»x:y|s"},
	}
	ofExporter := map[string][]string{
		"mixed_tags":       {"a,k=v:1|c|»#x:y"},
		"packed_type":      {"a:»1:2|c"},
		"unknown_field":    {"a:1|c»|z:1|#k:v", "a:1|c»||#k:v", "a:1|c|@1|@1|@1|@1»|@1"},
		"unsupported_type": {"a:1|»s", "a:1|c:2|»m", "a:1»|"},
		"timer_rate":       {"a:1|ms|»@2"},
		"negative_counter": {"a:1|c:»-1|c"},
	}
	for _, why := range parser.Reasons() {
		e, all := explainer(t), slices.Concat(lines[why], byName[why.String()])
		if strings.HasSuffix(why.String(), "_off") {
			e = explainerWithout(t, parser.Plaintext|parser.Carbon2|parser.Packed)
		}
		if marked, ok := ofExporter[why.String()]; ok {
			e, all = explainerWith(t, resolve.WithMapping(parser.Options{}, resolve.Mapping{Lines: true})), marked
		}
		if why.String() == "type_conflict" {
			e, all = explainerWith(t, resolve.WithMapping(parser.Options{}, resolve.Mapping{Names: true})), []string{"»a:1|c:1|g"}
		}
		if len(all) == 0 && why != parser.Pickle {
			t.Errorf("no line has the reason %v", why)
		}
		for _, marked := range all {
			before, after, _ := strings.Cut(marked, "»")
			r := e.Explain(before + after)[0]
			text := r.String()
			if r.Reason != why || r.Wrong.Start != len(before) || !strings.Contains(text, fmt.Sprintf(" byte %d", len(before)+1)) ||
				!strings.Contains(text, why.String()+": "+why.Explain()) {
				t.Errorf("%.60q: want %v at byte %d, got:\n%s", marked, why, len(before)+1, text)
			}
		}
	}
}

func TestCaretColumn(t *testing.T) {
	e := explainer(t)
	for line, want := range map[string]string{
		"東京a:1|xyz":       "東京a:1|xyz\n        ^~~ byte 11\n",
		"e\u0301🙂:1|x":    "e\u0301🙂:1|x\n      ^ byte 11\n",
		"a\x1b\t\xff:1|東": `a\x1b\t\xff:1|東` + "\n              ^~ byte 8\n",
		"a:1":             "a:1\n   ^ byte 4, where the line ends\n",
		strings.Repeat("a", 99) + ":1|x|#" + strings.Repeat("k", 99): "..." + strings.Repeat("a", 46) + ":1|x|#" + strings.Repeat("k", 18) + "...\n" +
			strings.Repeat(" ", 52) + "^ byte 103\n",
	} {
		if got := e.Explain(line)[0].String(); !strings.HasPrefix(got, want) {
			t.Errorf("got:\n%swant:\n%s", got, want)
		}
	}
}

func checkAnyLine(t *testing.T, e *Explainer, payload string) {
	for _, r := range e.Explain(payload) {
		if w := r.Wrong; w.Start < 0 || w.Start > w.End || w.End > len(r.Text) {
			t.Fatalf("%q is wrong at %v", r.Text, w)
		}
		if !r.IsRefused && len(r.Outputs) == 0 {
			t.Fatalf("%q is neither used nor refused", r.Text)
		}
		for row := range strings.SplitSeq(r.String(), "\n") {
			if row != visible.Text(row) {
				t.Fatalf("%q would steer a terminal", row)
			}
		}
	}
}

func TestAnyLine(t *testing.T) {
	e, random := explainer(t), rand.New(rand.NewPCG(1, 2))
	pieces := strings.Split("a size : :1 | |c |ms |s |# |@ |T |x: |d: , ; = [ ] . -1 1 東 \xff \x1b \r \x00 _e{ _e{1,1}:a|b _sc| mtype unit=B", " ")
	pieces = append(pieces, " ", " 1 -1")
	for range 20_000 {
		var line strings.Builder
		for range 1 + random.IntN(8) {
			line.WriteString(pieces[random.IntN(len(pieces))])
		}
		checkAnyLine(t, e, line.String())
	}
}

func FuzzExplain(f *testing.F) {
	for _, line := range []string{"a[k=v]:1|c:x|ms|@0.5|#trace_id:1|T1", "mtype=counter unit=B  m=1 1 -1", "_e{1,1}:a|b|d:1", "_sc|a|0|h:b|#k:v"} {
		f.Add(line)
	}
	e := explainer(f)
	f.Fuzz(func(t *testing.T, payload string) { checkAnyLine(t, e, payload) })
}

func inUTF16(text string, order binary.AppendByteOrder) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return data
}

func TestReadLinesAsSaved(t *testing.T) {
	const text, want = "a:1|c|#k:é🙂\r\n\r\nb:2|g", "1 a:1|c|#k:é🙂;2 ;3 b:2|g;"
	for _, data := range [][]byte{
		[]byte(text), []byte("\ufeff" + text), []byte(text + "\r\n"),
		[]byte(strings.ReplaceAll(text, "\n", "")), []byte(strings.ReplaceAll(text, "\r", "")),
		inUTF16(text, binary.LittleEndian), inUTF16("\ufeff"+text, binary.LittleEndian),
		inUTF16(text, binary.BigEndian), inUTF16("\ufeff"+text, binary.BigEndian),
	} {
		var got strings.Builder
		err := ReadLines(iotest.OneByteReader(bytes.NewReader(data)), func(n int, line string) { fmt.Fprintf(&got, "%d %s;", n, line) })
		if err != nil || got.String() != want {
			t.Errorf("%q gives %q, %v", data, &got, err)
		}
	}
	for data, want := range map[string]string{
		"a\n" + strings.Repeat("x", 2*MaxLine): "line 2 is longer than 65536 bytes",
		"\xff\xfea\x00b":                       "half a character",
		"\xff\xfe\x3d\xd8":                     "half a character",
		"\xff\xfe\x00\x00a\x00\x00\x00":        "UTF-32",
	} {
		if err := ReadLines(strings.NewReader(data), func(int, string) {}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q gives %v", data, err)
		}
	}
}

func TestNotesOnLinesThatMayMeanSomethingElse(t *testing.T) {
	const packed = "these are packed values, though clients pack only timers; if the name ends in a port, see dialects.packed"
	const signed = "a signed value is added to the gauge; if it is meant as a level below zero, see gauges.deltas"
	for line, want := range map[string]string{
		"a:8080:1|c": packed, "a:8080:1|g|#k:v": packed, "a:-5|g": signed, "a:1:2|ms": "", "a:1:2|s": "", "a:-5|c": "", "a:+5|g": "",
	} {
		got := ""
		for _, step := range explainer(t).Explain(line)[0].Steps {
			got += step.Text
		}
		if got != want {
			t.Errorf("%s has the notes %q, want %q", line, got, want)
		}
	}
}

func TestAPickleIsNotReadAsLines(t *testing.T) {
	err := ReadLines(strings.NewReader("\x00\x00\x00\x0a(lp0\na:1|c\n"), func(_ int, line string) { t.Errorf("read %q", line) })
	if err == nil || err.Error() != parser.Pickle.Explain() {
		t.Errorf("got %v", err)
	}
}

func TestTextThatIsKeptIsShownAsSent(t *testing.T) {
	e, err := New(parser.Options{AsSent: true}, explainer(t).shards, nil)
	if err != nil {
		t.Fatal(err)
	}
	const want = `A::B 東京:1|g|#name:a b
  dialect    StatsD, DogStatsD tags
  value      1 (gauge)

  gauge      A::B 東京
  tags       name=a b
  aggregated the last value is kept
`
	if got := e.Explain("A::B 東京:1|g|#name:a b")[0].String(); got != want {
		t.Errorf("got:\n%s", got)
	}
}
