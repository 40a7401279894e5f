package agent

import (
	"cmp"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

// A textCase is input with its right output, written as:
//
//	== title
//	set a.b = 1          a line of the config
//	map mappings:        a line of a mapping file
//	> a:1|c\nb:2|c       a datagram, with \n, \r, \t, \xNN and {now}; >9 sends it 9 times
//	< stats_counts.a 1   a line that must come once; ~5 is within 1%; a stamp may follow
//	...                  other lines may come too
//	bad 1                the lines refused, if any
type textCase struct {
	title, config string
	mapping       string
	datagrams     []string
	want          []string
	more          bool
	bad           string
}

func readCases(t *testing.T, text string) []*textCase {
	var cases []*textCase
	var c *textCase
	escapes := regexp.MustCompile(`\\([nrt\\]|x..)`)
	for line := range strings.SplitSeq(text, "\n") {
		switch word, rest, _ := strings.Cut(line, " "); {
		case word == "" || word == "#":
		case word == "==":
			c = &textCase{title: rest, bad: "0"}
			cases = append(cases, c)
		case word == "set":
			c.config += rest + "\n"
		case word == "map":
			c.mapping += rest + "\n"
		case word[0] == '>':
			datagram := escapes.ReplaceAllStringFunc(rest, func(escape string) string {
				b, _ := strconv.Unquote(`"` + escape + `"`)
				return b
			})
			for range int(number(t, cmp.Or(word[1:], "1"))) {
				c.datagrams = append(c.datagrams, datagram)
			}
		case word == "<":
			c.want = append(c.want, rest)
		case word == "...":
			c.more = true
		case word == "bad":
			c.bad = rest
		default:
			t.Fatalf("cannot read %q", line)
		}
	}
	if len(cases) == 0 {
		t.Fatal("there are no cases")
	}
	return cases
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(v, 0) || math.IsNaN(v) {
		t.Fatalf("%q is not a finite number", text)
	}
	return v
}

// splitLine returns a name, a value and perhaps a stamp. Only a name in Carbon
// 2.0 has spaces, and it needs the stamp.
func splitLine(line string) []string {
	fields := strings.Split(line, " ")
	if n := len(fields); strings.Contains(line, "  ") {
		return []string{strings.Join(fields[:n-2], " "), fields[n-2], fields[n-1]}
	}
	return fields
}

func (c *textCase) run(t *testing.T, r *rig) {
	for _, d := range c.datagrams {
		r.send(strings.ReplaceAll(d, "{now}", strconv.FormatInt(time.Now().Unix(), 10)))
	}
	got := map[string][]string{}
	for _, line := range r.next() {
		fields := splitLine(line)
		if len(fields) != 3 || got[fields[0]] != nil {
			t.Fatalf("%q is repeated, or is no carbon line", line)
		}
		got[fields[0]] = fields[1:]
	}
	for _, line := range c.want {
		want := splitLine(line)
		value, roughly := strings.CutPrefix(want[1], "~")
		tolerance := 1e-9
		if roughly {
			tolerance = 0.01
		}
		point := got[want[0]]
		if point == nil || len(want) > 2 && point[1] != want[2] ||
			math.Abs(number(t, point[0])-number(t, value)) > tolerance*math.Abs(number(t, value)) {
			t.Errorf("got %q, want %s", point, line)
		}
		delete(got, want[0])
	}
	own := regexp.MustCompile(`(^|[.=])(statsd|weir)\.`)
	for path, point := range got {
		number(t, point[0])
		if !c.more && !own.MatchString(path) {
			t.Errorf("unexpected %s %s", path, point)
		}
	}
	if bad := strconv.FormatUint(r.stats().Lines.Bad, 10); bad != c.bad {
		t.Errorf("%s bad lines, want %s\n%s", bad, c.bad, r.log.Take())
	}
}

// TestManual runs each example block of the manual, with the TOML block that
// stands right before it, if any.
func TestManual(t *testing.T) {
	example := regexp.MustCompile("(?:```toml\n([^`]*)```\n\n)?```example\n([^`]*)```")
	for _, page := range []string{"dogstatsd.md", "input.md", "metrics20.md", "output.md", "rules.md", "senders.md"} {
		text, err := os.ReadFile("../../docs/" + page)
		found := example.FindAllStringSubmatch(string(text), -1)
		if err != nil || len(found) == 0 {
			t.Fatalf("%s has no examples: %v", page, err)
		}
		for _, blocks := range found {
			c := readCases(t, "== example\n"+blocks[2])[0]
			t.Run(page, func(t *testing.T) { withRig(t, blocks[1], c.run) })
		}
	}
}

func TestCases(t *testing.T) {
	files, _ := filepath.Glob("../../testdata/cases/*.txt")
	if len(files) == 0 {
		t.Fatal("there are no case files")
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, c := range readCases(t, string(text)) {
			t.Run(filepath.Base(file)+"/"+c.title, func(t *testing.T) { withRig(t, c.settings(t), c.run) })
		}
	}
}

// settings writes the case's mapping file, if it has one.
func (c *textCase) settings(t *testing.T) string {
	if c.mapping == "" {
		return c.config
	}
	path := filepath.Join(t.TempDir(), "mapping.yml")
	err := os.WriteFile(path, []byte(c.mapping), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	return "mapping.files = [" + strconv.Quote(path) + "]\n" + c.config
}
