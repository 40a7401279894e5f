package statsdconfig

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"unicode"

	"weir/internal/config"
	"weir/internal/sinks/registry"
)

// examples give pieces of the translation, which starts with the notes. Those
// after ! must not be there.
var examples = []struct {
	file string
	want []string
}{
	{`{}`, []string{
		`udp = ["0.0.0.0:8125"]`, "[admin]\naddress = \":8126\"", "[gauges]\nexpire = \"never\"", "percentiles = [90]", "influxdb = false",
		"address = " + quote(os.DevNull), "- graphiteHost: no flush goes to Graphite", "- address: open to the network", "- mgmt_address: open to the network",
	}},
	{`{address: "::1", address_ipv6: true, port: "9", mgmt_address: "127.0.0.1", mgmt_port: 8127, healthStatus: "down"}`, []string{
		`udp = ["[::1]:9"]`, `address = "127.0.0.1:8127"`, `http = "off"`, `health = "down"`, "!open to the network",
	}},
	{`{address_ipv6: true, port: 88125}`, []string{`udp = ["[::]:8125"]`, "port: left out: it is not a port"}},
	{`{address: mine(), mgmt_address: process.env.HOST}`, []string{
		`udp = ["localhost:8125"]`, `address = "localhost:8126"`, "environment variable HOST", "!open to the network",
	}},
	{`{port: 1, servers: [{server: "./servers/tcp"}, {server: "./servers/tcp"}, {server: "amqp-server", port: 5},
		{server: "/opt/statsd/servers/tcp.js", socket: "/run/\"s", socket_mod: 0660}, {server: "./servers/tcp", socket: "t", socket_mod: "777"}]}`, []string{
		"udp = []", `tcp = [":8125"]`, `unix = ["/run/\"s", "t"]`, `socket_mode = "0660"`, "port: left out: it had no effect beside servers",
		"servers[1].port: left out", "servers[2].server: left out", "line 2: servers[4].socket: has the first socket's mode",
	}},
	{`{server: "./servers/tcp", socket: "s"}`, []string{`socket_mode = "0755"`}},
	{`{server: "./servers/tcp", port: 8126}`, []string{"the admin port is off"}},
	{`{graphiteHost: "c"}`, []string{"# - keyNameSanitize: tagged names change", "route=-cart becomes route=/cart"}},
	{`{keyNameSanitize: true}`, []string{"# - line 1: keyNameSanitize: tagged names change"}},
	{`{keyNameSanitize: false}`, []string{"keyNameSanitize: needs no setting", "!tagged names change"}},
	{`{flushInterval: 100}`, []string{`interval = "1s"`, "flushInterval: changed"}},
	{`{flushInterval: 60 * 1000, deleteIdleStats: true, deleteTimers: false, gaugesMaxTTL: 6}`, []string{
		`interval = "1m"`, "[counters]\nexpire = \"0s\"", "[gauges]\nexpire = \"5m\"", "[timers]\nexpire = \"never\"", "[sets]\nexpire = \"0s\"",
	}},
	{`{percentThreshold: [50, "50", 0, 200, -99.9]}`, []string{"percentiles = [50, -99.9]", "percentThreshold[2]: left", "percentThreshold[3]: left"}},
	{`{percentThreshold: [95, 99.9, 50.5], calculatedTimerMetrics: ["count", "upper_99_percent", "upper_95"]}`, []string{
		"percentiles = [95, 99.9]", `timer_stats = ["count", "upper_percent"]`, "calculatedTimerMetrics[2]: left", "percentThreshold[2]: left",
	}},
	{`{histogram: [{metric: "a.", bins: []}, {metric: "b*", bins: [1]}, {metric: "", bins: [0.5, 2, 1, Infinity, 3]}]}`, []string{
		"[[view]]\nmatch = \"*a.*\"\n\n[[view]]\nmatch = \"*\"\nbuckets = [0.5, 2, inf]\n", "histogram[1].metric: left", "bins[2]: left", "bin_Infinity",
	}},
	{`{graphiteHost: "::1", graphiteProtocol: "pickle", graphitePort: 1}`, []string{`address = "[::1]:2004"`, `protocol = "pickle"`, "graphitePort: left"}},
	{`{graphiteHost: process.env.CARBON, graphiteProtocol: "pickle", graphite: {globalSuffix: require("os").hostname().toUpperCase(), globalPrefix: "p"}}`, []string{
		"type = \"graphite\"\naddress = \"-\"", "hosts will overwrite each other", "globalPrefix: left out: it had no effect", "!pickle",
	}},
	{`{graphiteHost: "c", graphite: {legacyNamespace: false, globalPrefix: os.hostname(), globalSuffix: require('os').hostname().split('.')[0]}}`, []string{
		`global_prefix = "${HOSTNAME}"`, `global_suffix = "${HOSTNAME%%.*}"`, "!overwrite", "!left out",
	}},
	{`{graphiteHost: "c", graphite: {globalSuffix: require("os").hostname().split(".")[1]}}`, []string{"hosts will overwrite each other", "!global_suffix ="}},
	{`{graphiteHost: "a", graphiteHost: process.env.H || "b"}`, []string{`address = "${H:-b}:2003"`, "Weir reads the environment variable H too"}},
	{`{graphiteHost: process.env.H || "::1", graphitePort: +process.env.P, port: process.env.A || process.env.B || 1}`, []string{
		`address = "${H:-[::1]}:${P:-2003}"`, `udp = ["0.0.0.0:1"]`, "port: took the fallback; change it if the environment variable A or B was set",
	}},
	{`{graphiteHost: process.env.H || "", graphitePort: 7}`, []string{`address = "-"`, `the address "${H}:7"`}},
	{`{graphiteHost: (process.env.DC || "eu") + ".carbon", graphitePort: process.env["P}"] || 7}`, []string{`address = "eu.carbon:7"`, "took the fallback"}},
	{"{graphiteHost: '${HOME}', prefixStats: '$HOME'}", []string{"graphiteHost: left out: it is not a host name", "!HOME"}},
	{`{flushinterval: 1, amqpPort: 1, graphiteHost: "c", graphite: {globalSufix: "a"}}`, []string{"was flushInterval meant?", "was globalSuffix meant?", "!was port"}},
	{`{histogram: [{metric: "", bins: ["1.50", "2"]}]}`, []string{"bins[0]: Weir names this bin after the number 1.5,", "!bins[1]"}},
	{`{backends: ["./backends/console", "./backends/repeater"], graphiteHost: "c", repeaterProtocol: "udp6",
		repeater: [{host: "::1", port: 1}, {host: "localhost", port: 8125}, {host: "x"}]}`, []string{
		"type = \"json\"\naddress = \"-\"", "[[repeater]]\naddress = \"[::1]:1\"\nprotocol = \"udp\"", "repeater[1]: left", "repeater[2]: left",
		"graphiteHost: left", "!c:2003",
	}},
	{`{graphiteHost: "c", legacyNamespace: false, graphite: {graphitePort: 1}, nodes: []}`, []string{
		"legacyNamespace: left out: Etsy StatsD ignored it here; it belongs inside", "it belongs outside", "for Etsy's proxy", "c:2003", "!legacy_namespace",
	}},
	{`{repeater: [{host: "x", port: 1}]}`, []string{"without the repeater backend", "![[repeater]]"}},
	{"{\n// The relay,\x1b in Leeds.\n// token: 'hunter2',\n// Its password is hunter2.\ngraphiteHost: 'c', // see https://u:hunter2@h\nflushInterval: 5000 /* as carbon's */}", []string{
		"# The relay,  in Leeds.\naddress = \"c:2003\"", "# as carbon's\ninterval", "!hunter2",
	}},
	{`{backends: ["statsd-librato-backend", "./backends/graphite", "https://u:hunter2@h"], librato: {token: "hunter2"}, key: hunter2(),
		graphiteHost: "u:hunter2@h", prefixStats: "hunter2 x", debug: true, "a\n[b]\x1b": 1, ...hunter2}; hunter2()`, []string{
		"the backend statsd-librato-backend", "line 1: librato: left", "line 1: key: left", "line 2: debug: left", "prefixStats: left",
		`"a\n[b]\x1b": left`, "code: left out: these keys", "code: left out: the statements", "!hunter2",
	}},
}

func checked(t *testing.T, r Result) string {
	t.Helper()
	if _, err := config.Parse("imported", []byte(r.TOML), registry.Kinds()); err != nil {
		t.Fatalf("%v\n%.9999s", err, r.TOML)
	}
	for _, n := range r.Notes {
		if line := n.Option + ": " + n.Text; strings.ContainsFunc(line, unicode.IsControl) || !strings.Contains(r.TOML, line+"\n") {
			t.Fatalf("the note %q is not a line of the settings", line)
		}
	}
	return r.TOML
}

func translate(t *testing.T, file string) string {
	t.Helper()
	r, err := Import([]byte(file))
	if err != nil {
		t.Fatalf("%.200s: %v", file, err)
	}
	return checked(t, r)
}

func TestExamples(t *testing.T) {
	for _, e := range examples {
		got := translate(t, e.file)
		for _, piece := range e.want {
			if text, isBanned := strings.CutPrefix(piece, "!"); strings.Contains(got, text) == isBanned {
				t.Errorf("%s\nwant %q in:\n%s", e.file, piece, got)
			}
		}
	}
}

func TestTheImportersEnvironmentChangesNothing(t *testing.T) {
	const file = `{graphiteHost: process.env.CARBON || "c", graphite: {globalSuffix: "s"}}`
	want := translate(t, file)
	t.Setenv("CARBON", "not a host")
	if got, err := Import([]byte(file)); got.TOML != want {
		t.Errorf("got %s, %v", got.TOML, err)
	}
	t.Setenv("CARBON", "relay")
	if cfg, err := config.Parse("imported", []byte(want), registry.Kinds()); err != nil || cfg.Sinks[0].Address != "relay:2003" {
		t.Errorf("Weir reads the sinks as %v, %v", cfg.Sinks, err)
	}
}

func TestTheLargestFileStillFits(t *testing.T) {
	var b strings.Builder
	b.WriteString("{histogram: [")
	for range maxHistograms + 1 {
		fmt.Fprintf(&b, "\n// %[1]s\n{metric: '%[1]s', %[1]s: 1, bins: [", strings.Repeat("m", maxText))
		for i := range 25 {
			fmt.Fprintf(&b, "%d/7e99,", i)
		}
		b.WriteString("]},")
	}
	got := translate(t, b.String()+"]}")
	if strings.Count(got, "[[view]]") != maxHistograms || !strings.Contains(got, "further notes are not shown") {
		t.Errorf("got %.999s", got)
	}
}

func TestTheManualNamesEveryOption(t *testing.T) {
	page, err := os.ReadFile("../../../../docs/etsy.md")
	if err != nil {
		t.Fatal(err)
	}
	for option := range strings.FieldsSeq(`port address address_ipv6 server socket socket_mod servers mgmt_port mgmt_address
		healthStatus backends flushInterval percentThreshold calculatedTimerMetrics histogram flush_counts prefixStats
		keyNameSanitize debug dumpMessages title automaticConfigReload deleteIdleStats deleteCounters deleteTimers deleteSets
		deleteGauges gaugesMaxTTL keyFlush console log graphiteHost graphitePort graphitePicklePort graphiteProtocol graphite
		repeater repeaterProtocol`) {
		if !strings.Contains(string(page), "`"+option+"`") {
			t.Errorf("the manual lacks %s", option)
		}
		if got := translate(t, "{"+option+": 1}"); strings.Contains(got, "no such option") {
			t.Errorf("%s is unknown", option)
		}
	}
}

func FuzzImport(f *testing.F) {
	for _, e := range examples {
		f.Add([]byte(e.file))
	}
	f.Add([]byte("(function () { a; return {[b]: /c/g, get d() {}, port: `e${f}` ? '\\u{41}' : -0x1e % 2} })()"))
	f.Fuzz(func(t *testing.T, file []byte) {
		if r, err := Import(file); err == nil {
			checked(t, r)
		}
	})
}
