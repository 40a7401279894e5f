package config

import (
	"errors"
	"flag"
	"io"
	"os"
	"strings"
	"testing"
	"time"
)

// fromArgs runs in a directory where the file f holds text.
func fromArgs(t *testing.T, text, args string) (Config, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	if err := os.WriteFile("f", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return FromArgs(strings.Fields(args), io.Discard, TestKinds)
}

func TestFlagsOverrideTheFile(t *testing.T) {
	got, err := fromArgs(t, "interval = '1m'\nshards = 3\nlisten.udp = [':1']\n"+jsonSink,
		"-interval 9s -interval 2s -udp :2 --udp=:3 -config f -http off")
	want := Default()
	want.Interval, want.Shards, want.HTTP = Duration(2*time.Second), 3, Off
	want.Listen.UDP = []string{":2", ":3"}
	want.Sinks = []Sink{TestKinds.DefaultSink("json")}
	equal(t, err, nil)
	equal(t, got, want)
}

func TestSinkFlags(t *testing.T) {
	for _, c := range []struct{ file, args, want string }{
		{"", "", "graphite - stats;"},
		{"", "-json -", "json - ;"},
		{"", "-json out -graphite a:1", "graphite a:1 stats;json out ;"},
		{"sink = [{type = 'prometheus', token = 't'}]", "-config f -prometheus http://a/w", "prometheus http://a/w ;"},
		{jsonSink, "-config f -graphite a:1", "json - ;graphite a:1 stats;"},
		{jsonSink + graphiteSink + "global_prefix = 'x'\n" + graphiteSink, "-config f -graphite a:1",
			"json - ;graphite a:1 x;graphite - stats;"},
	} {
		cfg, err := fromArgs(t, c.file, c.args)
		var got strings.Builder
		for _, s := range cfg.Sinks {
			got.WriteString(s.Type + " " + s.Address + " " + s.GlobalPrefix + ";")
		}
		equal(t, err, nil)
		equal(t, got.String(), c.want)
	}
}

func TestAFlagsAddressIsNotHeldToTheProtocolOfTheVariables(t *testing.T) {
	t.Setenv("OTEL_EXPORTER_OTLP_PROTOCOL", "grpc")
	_, err := fromArgs(t, "sink = [{type = 'otlp'}]", "-config f -otlp http://a:4318")
	equal(t, err, nil)
}

func TestTextIsKeptAsSentIfEverySinkTakesIt(t *testing.T) {
	const otlp = "sink = [{type = 'otlp'}]\n"
	for _, c := range []struct {
		file, args string
		want       bool
	}{
		{"", "", false},
		{"", "-otlp http://a -scrape 127.0.0.1:1", true},
		{"", "-config f -scrape 127.0.0.1:1", true},
		{"", "-otlp http://a -graphite a:1", false},
		{"", "-prometheus http://a/w", false},
		{otlp, "-config f", true},
		{otlp, "-config f -json -", false},
		{otlp + "names.as_sent = false", "-config f", false},
		{otlp + "fleet.wait = '1s'", "-config f", false},
		{"names.as_sent = true", "-config f -graphite a:1", true},
	} {
		cfg, err := fromArgs(t, c.file, c.args)
		if err != nil || cfg.Names.AsSent != c.want {
			t.Errorf("%q with %s: got %v, %v", c.file, c.args, cfg.Names.AsSent, err)
		}
	}
}

func TestALoginsFileIsFoundBesideTheSettings(t *testing.T) {
	cfg, err := Parse("/etc/weir/agent.toml", []byte(`sink = [
		{type = 'otlp', token_file = 'token'},
		{type = 'otlp', username = 'u', password_file = '/run/password'}]`), TestKinds)
	equal(t, err, nil)
	equal(t, []string{cfg.Sinks[0].TokenFile, cfg.Sinks[1].PasswordFile}, []string{"/etc/weir/token", "/run/password"})
}

func TestBadCommandLines(t *testing.T) {
	for args, want := range map[string]string{
		"-interval 10":                       `-interval: 10 needs a unit; write "10s"`,
		"-interval 10ms":                     "-interval: must be between 1s and 24h",
		"-udp 8125":                          `-udp: "8125" is not HOST:PORT`,
		"-udp :1 -udp :1":                    `-udp: ":1" listens on the same address`,
		"-http no":                           `-http: "no" is not HOST:PORT`,
		"-graphite carbon":                   `-graphite: "carbon" is not HOST:PORT`,
		"-json ftp://u:secret@a":             "-json: cannot send to ftp: URLs",
		"-json -interval=1s":                 "-json: needs a value",
		"-config=":                           "-config: needs a value",
		"-json":                              "flag needs an argument: -json",
		"-jsn=http://u:secret@a":             "flag provided but not defined: -jsn; weir -h lists the flags",
		"http://u:secret@a":                  `unexpected argument "http://..."`,
		"agent.toml":                         `unexpected argument "agent.toml"; put -config before it`,
		"-config f -udp :1 -graphite carbon": `-graphite: "carbon" is not HOST:PORT`,
		"-config missing":                    "-config: open missing:",
		"-config .":                          "-config: ",
		"-config f -graphite a:1 -http off":  "f:5: sink.address: sinks 1 and 2 have the same address",
	} {
		_, err := fromArgs(t, graphiteSink+graphiteSink+"address = 'a:1'", args)
		if err == nil || !strings.HasPrefix(err.Error(), want) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s\n got %v\nwant %s", args, err, want)
		}
	}
}

func TestHelpListsEveryFlag(t *testing.T) {
	var usage strings.Builder
	if _, err := FromArgs([]string{"-h"}, &usage, TestKinds); !errors.Is(err, flag.ErrHelp) {
		t.Fatalf("got %v, want flag.ErrHelp", err)
	}
	for _, o := range append(overrides(TestKinds), override{name: "config"}) {
		if !strings.Contains(usage.String(), "  -"+o.name+" ") {
			t.Errorf("help lacks -%s", o.name)
		}
	}
}
