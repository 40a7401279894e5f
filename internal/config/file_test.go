package config

import (
	"log/slog"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"
)

func mustParse(t *testing.T, text string) Config {
	t.Helper()
	cfg, err := parseFile([]byte(text))
	if err != nil {
		t.Fatalf("Parse(%q): %v", text, err)
	}
	return cfg
}

// refused takes pairs of a file and the start of its error.
func refused(t *testing.T, cases [][2]string) {
	t.Helper()
	for _, c := range cases {
		_, err := parseFile([]byte(c[0]))
		if err == nil || !strings.HasPrefix(err.Error(), c[1]) {
			t.Errorf("Parse(%.200q)\n got %v\nwant %s", c[0], err, c[1])
		}
	}
}

func equal(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("\n got %+v\nwant %+v", got, want)
	}
}

func TestFileOverridesDefaults(t *testing.T) {
	got := mustParse(t, `
interval = "1m"
log.level = "DEBUG"
timers = {percentiles = [50, 99.9, -10], expire = "never"}
tags.exemplar = []
limits.max_series = 1e6
[gauges]
deltas = false
[[view]]
match = "api.*"
buckets = [-1, 2.5, inf]
[[sink]]
type = "graphite"
global_prefix = ".a.b."
prefix_set = ""
[[sink]]
type = "json"
address = "HTTPS://example.com/In"
queue_size = "1MB"
`)
	want := Default()
	want.Interval = Duration(time.Minute)
	want.Log.Level = slog.LevelDebug
	want.Timers.Percentiles, want.Timers.Expire = []float64{50, 99.9, -10}, Never
	want.Tags.Exemplar = nil
	want.Limits.MaxSeries = 1_000_000
	want.Gauges.Deltas = false
	want.Views = []View{{Match: "api.*", Buckets: []float64{-1, 2.5, math.Inf(1)}}}
	want.Sinks = []Sink{TestKinds.DefaultSink("graphite"), TestKinds.DefaultSink("json")}
	want.Sinks[0].GlobalPrefix, want.Sinks[0].PrefixSet = "a.b", ""
	want.Sinks[1].Address, want.Sinks[1].QueueSize = "https://example.com/In", 1_000_000
	equal(t, got, want)
	equal(t, mustParse(t, ""), Default())
}

func TestSyntaxErrors(t *testing.T) {
	refused(t, [][2]string{
		{"shards = 1\nhttp =\nhostname = 'a'", "f:2: http: expected value"},
		{"shards = 1\nhttp = \"off\nhostname = 'a'", "f:2: http: strings cannot contain newlines"},
		{"shards = 1\nhttp = \"off", "f:2: http: unexpected EOF"},
		{"[log]\n[listen\nreaders = 1", "f:2: expected '.' or ']'"},
		{"\nshards\n", "f:2: "},
		{"\n\n= 1\n", "f:3: "},
		{"shards = 1\n\x01", `f:2: remove the control character '\x01'`},
		{"shards = 1\n\nshards = 2", "f:3: shards: Key 'shards' has already been defined"},
		{"[log]\n[sets]\n[log]\n", "f:3: "},
		{"[sets]\nexpire = 10m\n", "f:2: sets.expire: "},
		{"[listen]\nudp = [\n':1'\n':2']", "f:4: listen.udp: expected a comma"},
		{"[listen]\nudp = [':1'\n", "f:2: listen.udp: expected a comma"},
	})
	for text, hint := range map[string]string{
		"interval = 10s # often":  `text needs quotes, as in "10s"`,
		"http = 127.0.0.1:8127":   `text needs quotes, as in "127.0.0.1:8127"`,
		"http = “off”":            "use straight quotes",
		`hostname = "C:\Users\x"`: "single quotes",
		"shards =\u00a01":         "no-break space",
		"gauges.deltas = True":    "write true",
	} {
		if _, err := parseFile([]byte(text)); err == nil || !strings.Contains(err.Error(), hint) {
			t.Errorf("Parse(%q) = %v, want the hint %s", text, err, hint)
		}
	}
}

func TestUnknownKeys(t *testing.T) {
	refused(t, [][2]string{
		{"[[sink]]\nprefix_timr = 'x'", "f:2: sink.prefix_timr: unknown key; did you mean prefix_timer?"},
		{"Interval = '1s'", "f:1: Interval: unknown key; did you mean interval?"},
		{"flushInterval = 1", "f:1: flushInterval: unknown key; did you mean interval?"},
		{"listen.upd = []", "f:1: listen.upd: unknown key; did you mean udp?"},
		{"\n[timer]\nexpire = '1s'", "f:2: timer: unknown table; did you mean timers?"},
		{"\n[[sinks]]\n[[sinks]]", "f:2: sinks: unknown table; did you mean sink?"},
		{"percentiles = [1]", "f:1: percentiles: unknown key here; it belongs in [timers]"},
		{"percentile = [1]", "f:1: percentile: unknown key; did you mean percentiles, in [timers] or in [[view]]?"},
		{"log.expire = '1s'", "f:1: log.expire: unknown key here; it belongs in [counters], in [gauges], in [timers] or in [sets]"},
		{"[log]\ninterval = '1s'", "f:2: log.interval: unknown key here; it belongs at the top of the file"},
		{"[[view]]\naddress = '-'", "f:2: view.address: unknown key here; it belongs in [[sink]]"},
		{"sets.'z z' = 1", `f:1: sets."z z": unknown key; expected expire or exact_members`},
		{"[sink]\ntype = 'json'", "f:1: sink: there can be several; write [[sink]], not [sink]"},
		{"[[log]]", "f:1: log: there is only one such table; write [log], not [[log]]"},
	})
}

func TestWrongTypes(t *testing.T) {
	refused(t, [][2]string{
		{"shards = '4'", `f:1: shards: must be a whole number, not the text "4"`},
		{"shards = 1.5", "f:1: shards: must be a whole number, not 1.5"},
		{"shards = inf", "f:1: shards: the number is too large"},
		{"http = false", "f:1: http: must be text in quotes, not false"},
		{"hostname = 2024-01-02", "f:1: hostname: must be text in quotes, not a date or time"},
		{"gauges.deltas = 1", "f:1: gauges.deltas: must be true or false, not 1"},
		{"listen.udp = ':1'", `f:1: listen.udp: must be a list in [brackets], not the text ":1"`},
		{"timers.percentiles = [[1]]", "f:1: timers.percentiles: must be a number, not a list"},
		{"log = 'info'", `f:1: log: must be a table, not the text "info"`},
		{"sink = 'json'", `f:1: sink: must be a [[sink]] table, not the text "json"`},
		{"interval = {}", `f:1: interval: must be a duration such as "10s", not a table`},
		{"interval = 10", `f:1: interval: 10 needs a unit; write "10s" for seconds`},
		{"interval = 10000", `f:1: interval: 10000 needs a unit; write "10000ms" or "10000s"`},
		{"sets.expire = 0", `f:1: sets.expire: 0 needs a unit; write "0s"`},
		{"listen.receive_buffer = 8388608", `f:1: listen.receive_buffer: 8388608 needs a unit; write "8MiB"`},
		{"log.level = 'warning'", `f:1: log.level: "warning" is unknown; did you mean "warn"?`},
	})
}

func TestErrorsFindTheirLine(t *testing.T) {
	const sink = "[[sink]]\ntype = 'json'\n"
	refused(t, [][2]string{
		{sink + "timeout = '1s'\n" + sink + "timeout = 1\n" + sink + "timeout = '1s'", "f:6: sink.timeout:"},
		{sink + sink + "[[view]]\nmatch = 'a'\nbuckets = [1]\n" + sink + "x = 1", "f:10: sink.x:"},
		{sink + "\n[[ 'sink' ]] # no type\n" + sink, "f:4: sink.type: is required"},
		{sink + sink + "[sink.tls]", "f:5: sink.tls:"},
		{"timers.expire = '1s'\ntimers . \"perc\\u0065ntiles\" = [0]", "f:2: timers.percentiles:"},
		{"[timers]\npercentiles = [\n 50, # a, ]\n 0,\n]", "f:4: timers.percentiles:"},
		{"sink = [\n{type = 'json'},\n{type = 'json',\n prefix_set = 'a'}]", "f:4: sink.prefix_set:"},
		{"hostname = '''\nshards = 1\n'a'''''\n# shards = 1\nshards = true", "f:5: shards:"},
		{`tags.meta = ["\"]#=", 'a\', "", """\""""]` + "\n\nshards = true", "f:3: shards:"},
	})
}

func TestSeveralErrorsComeInFileOrder(t *testing.T) {
	refused(t, [][2]string{{"shards = -1\ninterval = '0s'",
		"f:1: shards: must be between 0 and 1024; got -1\nf:2: interval: must be between 1s and 24h; got 0s"}})
	_, err := parseFile([]byte(strings.Repeat("[[sink]]\n", 100)))
	equal(t, strings.Count(err.Error(), "\n")+1, maxProblems)
}

func TestMapsTakeAnyKey(t *testing.T) {
	var d decoder
	var got map[string]string
	d.value(at("add"), table{"Env": "prod", "n": int64(1)}, reflect.ValueOf(&got).Elem())
	equal(t, got["Env"], "prod")
	equal(t, d.problems, problems{{where: at("add", "n"), text: "must be text in quotes, not 1"}})
}

func TestMalformedHeadersAreNotRepeated(t *testing.T) {
	for _, text := range []string{"headers = 'secret123'", "headers = {X = 123}", "headers = {X = secret}", "[sink.headers]\nX = secret", "headers.X = secret"} {
		_, err := parseFile([]byte(jsonSink + text))
		if err == nil || !strings.Contains(err.Error(), "headers") || strings.Contains(err.Error(), "secret") || strings.Contains(err.Error(), "123") {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestAMisplacedTableIsNotSentToAKeyOfItsName(t *testing.T) {
	_, err := parseFile([]byte(graphiteSink + "names.as_sent = true"))
	equal(t, err.Error(), "f:3: sink.names: unknown table here; it belongs at the top of the file")
}
