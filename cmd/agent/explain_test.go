package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// inDirWith moves the test to a directory that holds agent.toml alone, and
// checks at the end that it still does.
func inDirWith(t *testing.T, settings string) {
	t.Helper()
	dir := t.TempDir()
	t.Chdir(dir)
	must(t, os.WriteFile("agent.toml", []byte(settings), 0o600))
	t.Cleanup(func() {
		if files, _ := filepath.Glob(filepath.Join(dir, "*")); len(files) != 1 {
			t.Errorf("the command has left %q", files)
		}
	})
}

func TestCommandsManual(t *testing.T) {
	page, err := os.ReadFile("../../docs/commands.md")
	must(t, err)
	examples := regexp.MustCompile("(?:```toml\n([^`]*)```\n\n)?```console\n\\$ weir ((?:explain|check) .*)\n([^`]*)```").FindAllStringSubmatch(string(page), -1)
	if len(examples) < 3 {
		t.Fatalf("the page has %d examples", len(examples))
	}
	for _, example := range examples {
		t.Run(example[2], func(t *testing.T) {
			inDirWith(t, example[1])
			args := regexp.MustCompile(`'[^']*'|\S+`).FindAllString(example[2], -1)
			for i := range args {
				args[i] = strings.Trim(args[i], "'")
			}
			if _, out, errs := invoke(t, "", args...); out+errs != example[3] {
				t.Errorf("got:\n%s%s", out, errs)
			}
		})
	}
}

func TestExplainShowsEveryStep(t *testing.T) {
	inDirWith(t, `[tags]
drop = ["pid"]
meta = ["version"]

[[upgrade]]
match = "servers.{host}.load"
key = "load"

[[rollup]]
match = "load"
across = ["host"]
`)
	const want = `servers.web 1.load:0.5|g|#pid:71,version:2.1
  dialect    StatsD, DogStatsD tags
  value      0.5 (gauge)
  sanitised  the name servers.web 1.load becomes servers.web_1.load
  upgrade    #1 "servers.{host}.load" rewrites the series
  policy     tags.drop removes pid
             tags.meta takes version out of the identity
  roll-up    #1 "load" makes _sum_ and _avg_ across host

  gauge      load
  tags       host=web_1
  meta tags  version=2.1
  aggregated the last value is kept

  sink #1, graphite to standard output
    stats.gauges.load;host=web_1  0.5
    stats.gauges.load;host=_sum_  0.5
    stats.gauges.load;host=_avg_  0.5
`
	_, out, errs := invoke(t, "", "explain", "-config", "agent.toml", "servers.web 1.load:0.5|g|#pid:71,version:2.1")
	if out+errs != want {
		t.Errorf("got:\n%s%s", out, errs)
	}
}

func TestExplainAndCheck(t *testing.T) {
	const secretSinks = "state = 'state'\n[[sink]]\ntype = 'json'\naddress = 'out.jsonl'\n" +
		"[[sink]]\ntype = 'json'\naddress = 'https://u:hunter2@127.0.0.1:1/hunter2?hunter2'\nheaders = {X-Key = 'hunter2'}\n"
	const views = "[[view]]\nmatch = 'a'\nbuckets = [1]\n[[view]]\nmatch = '*'\ncolumns = []\n[[view]]\nmatch = 'a*'\ncolumns = ['k']\n" +
		"[[view]]\nmatch = 'a'\nname = 'n'\naggregation = 'count'\n"
	const rules = "[[upgrade]]\nmatch = 'b'\ndrop = true\n[[upgrade]]\nmatch = 'a'\nkey = 'z'\nkeep = true\n[[upgrade]]\nmatch = '*'\nkey = 'y'\n"
	for _, c := range []struct {
		settings, stdin, args string
		status                int
		want                  []string
	}{
		{secretSinks, "", "explain a:1|c -config agent.toml", 0, []string{"#1, json to out.jsonl\n", "#2, json to https://127.0.0.1:1\n", `{"name":"a"`}},
		{"", "\ufeffa:1|c\r\n\r\nb:x|c\r\n", "explain", 1, []string{"stats_counts.a  1\n", "\nb:x|c\n  ^ byte 3\n", "2 lines, 1 refused; the first is on line 3"}},
		{"", "", "explain -interval=2s -- -a:1|c", 0, []string{"stats.-a         0.5\n"}},
		{"", "", "explain a:1|c:x|c", 1, []string{"^ byte 7", "in part only", "stats_counts.a  1\n"}},
		{"", "", "explain a,k=v,k=w,e=:1|c|#name:x", 0, []string{"StatsD, DogStatsD tags, InfluxDB tags", "k=v gives way to the later k=w", "e= is skipped", "name=x becomes _name=x"}},
		{"", "", "explain a.unit=Mbps.target_type=counter:1|g", 0, []string{"dotted tags, Metrics 2.0", "unit=Mbps becomes unit=Mb/s", "target_type=counter becomes mtype=counter", "(from the second interval on)"}},
		{"", "", "explain a:1|ms|#trace_id:x/y", 0, []string{"exemplar   trace_id=x/y\n"}},
		{views, "", "explain -config agent.toml a:1|c", 0, []string{`#1 "a" matches, but changes nothing in this counter`, `#2 "*" shapes`, `#3 "a*" matches too`, `#4 "a" adds the series n`, "stats_counts.n "}},
		{views, "a 1 1500000000", "explain -config agent.toml", 0, []string{`#2 "*" matches, but views leave a relayed point alone`, "2017-07-14 02:40:00 UTC"}},
		{rules, "", "explain -config agent.toml a:1|c b:1|c", 1, []string{`#2 "a" rewrites the series and keeps the old one`, `#3 "*" matches too`, `#1 "b" drops`, "stats_counts.z "}},
		{"[dialects]\nplaintext = false", "a 1 1500000000", "explain -config agent.toml", 1, []string{"this is Graphite plaintext, and that dialect is turned off"}},
		{"[[sink]]\ntype = 'graphite'\nprotocol = 'pickle'\naddress = '127.0.0.1:1'", "a:1|c", "explain -config agent.toml", 0, []string{"stats_counts.a  1\n"}},
		{"", "\n", "explain", 2, []string{"there is no line"}},
		{"x = 1", "", "explain -config agent.toml a:1|c", 2, []string{"agent.toml:1: x: unknown key"}},

		{secretSinks, "", "check agent.toml -interval 1m", 0, []string{"ok: 1 listener; flushes every 1m: json to out.jsonl, json to https://127.0.0.1:1\n"}},
		{secretSinks + "ca_file = 'ca.pem'\ncert_file = 'agent.toml'\nkey_file = 'agent.toml'\n", "", "check -config agent.toml", 1,
			[]string{"agent.toml:9: sink.ca_file: cannot read the CA file", "agent.toml:10: sink.cert_file: cannot load"}},
		{"state = 'agent.toml'\n[[sink]]\ntype = 'json'\naddress = 'no/x'", "", "check agent.toml", 1, []string{"agent.toml:1: state: ", "agent.toml:4: sink.address: cannot write to no/x"}},
		{"", "", "check -json .", 1, []string{"-json: cannot write to .: it is a directory"}},
		{"", "", "check -state state -json state/x", 0, []string{"ok: "}},
		{"[listen]\nudp = []", "", "check agent.toml", 0, []string{"agent.toml:1: listen: warning: there is nothing to listen on", "ok: "}},
		{"shards = -1\ninterval = '0s'", "", "check agent.toml", 2, []string{"agent.toml:1: shards", "agent.toml:2: interval"}},
		{"[listen]\nunix = ['.']\nunixgram = ['agent.toml', 'agent.toml/s', 'new/', '@" + strings.Repeat("s", 120) + "']", "", "check agent.toml", 1, []string{
			"agent.toml:2: listen.unix: . is a directory", "agent.toml:3: listen.unixgram: agent.toml is there already",
			"agent.toml/s cannot be the name", "new/ cannot be the name", "the path has 121 bytes",
		}},
		{"[listen]\nunix = ['s', 'no/s']", "", "check agent.toml", 0, []string{"listen.unix: warning: the socket's directory no must be there", "ok: 3 listeners"}},
		{"", "", "check -state agent.toml/x", 0, []string{"-state: warning: cannot write to agent.toml/x"}},
		{"", "", "check -state a/b -json a/x", 0, []string{"ok: "}},
		{"", "", "check -state ab -json a/x", 1, []string{"cannot write to a/x"}},
		{"", "", "check -tcp 0.0.0.0:8127", 1, []string{"-tcp: HTTP is served at 127.0.0.1:8127"}},
		{"", "", "check -tcp 0.0.0.0:8127 -http off", 0, []string{"ok: "}},
		{"admin.address = '0.0.0.0:8127'", "", "check agent.toml", 2, []string{"the admin port needs one of its own"}},
		{"// By Puppet\n{ port: 8125 }", "", "check agent.toml", 2, []string{"agent.toml:1: this is not TOML", "import-statsd"}},
		{"", "", "explain agent.toml a:1|c", 1, []string{"agent.toml is a file; put -config before it"}},
		{"", "", "check missing.toml", 2, []string{"missing.toml"}},
		{"", "", "check a.toml -config=agent.toml", 2, []string{"takes one file"}},
		{"", "", "check", 2, []string{"name the file"}},
	} {
		t.Run(c.args, func(t *testing.T) {
			inDirWith(t, c.settings)
			status, out, errs := invoke(t, c.stdin, strings.Fields(c.args)...)
			for _, want := range c.want {
				if status != c.status || !strings.Contains(out+errs, want) || strings.Contains(out+errs, "hunter2") {
					t.Errorf("want status %d and %q, got %d:\n%s%s", c.status, want, status, out, errs)
				}
			}
		})
	}
}
