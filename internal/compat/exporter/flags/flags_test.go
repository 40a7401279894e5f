package flags

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"weir/internal/config"
	"weir/internal/sinks/registry"
)

func parse(t *testing.T, args ...string) *Flags {
	t.Helper()
	f, err := Parse(args)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func write(t *testing.T, name, text string) {
	t.Helper()
	err := os.WriteFile(name, []byte(text), 0o600)
	if err != nil {
		t.Fatal(err)
	}
}

func TestDefaults(t *testing.T) {
	const want = `# The settings of weir exporter. Run them with: weir -config FILE
shutdown_timeout = "1s"

[listen]
udp = [":9125"]
tcp = [":9125"]
max_connections = 0

[exporter]
lines = true
names = true
routes = true

[counters]
expire = "never"

[gauges]
expire = "never"

[timers]
expire = "never"

[tags]
exemplar = []

[[sink]]
type = "scrape"
address = ":9102"
path = "/metrics"
formats = ["text", "protobuf"]
`
	settings := parse(t).Settings()
	if settings.TOML() != want || settings.Notes != nil {
		t.Errorf("got the notes %q and\n%s", settings.Notes, settings.TOML())
	}
	_, err := settings.Config(registry.Kinds())
	if err != nil {
		t.Error(err)
	}
}

func TestEveryFlagReachesItsSetting(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "m.yml", "mappings: [{match: a, name: b}]")
	f := parse(t, strings.Fields(`--web.listen-address 127.0.0.1:1 --web.telemetry-path=/m --web.enable-lifecycle
		--statsd.listen-udp=127.0.0.1:2 --statsd.listen-tcp= --statsd.listen-unixgram=@a"\b --statsd.unixsocket-mode=660
		--statsd.mapping-config=m.yml --statsd.read-buffer=2.097152e+06 --no-statsd.parse-dogstatsd-tags --statsd.parse-influxdb-tags
		--no-statsd.parse-signalfx-tags --statsd.relay.address=127.0.0.1:3 --statsd.relay.packet-length=512 --log.level=WARN --log.format=json
		--statsd.cache-size=0 --statsd.event-flush-interval=1d --weir.state=s --weir.memory=64MiB --weir.http=off`)...)
	got, err := f.Settings().Config(registry.Kinds())
	if err != nil {
		t.Fatal(err)
	}
	want, _ := parse(t).Settings().Config(registry.Kinds())
	want.Sinks[0].Address, want.Sinks[0].Path, want.Exporter.Lifecycle = "127.0.0.1:1", "/m", true
	want.Listen.UDP, want.Listen.TCP, want.Listen.Unixgram = []string{"127.0.0.1:2"}, got.Listen.TCP[:0], []string{`@a"\b`}
	want.Listen.SocketMode, want.Listen.ReceiveBuffer = "0660", 2<<20
	want.Dialects.DogStatsD, want.Dialects.SignalFx = false, false
	want.Repeaters = []config.Repeater{{Address: "127.0.0.1:3", Protocol: config.UDP, PacketLength: 512}}
	want.Log.Level, want.Log.Format = 4, config.JSONLog
	want.State, _ = filepath.Abs("s")
	want.Limits.Memory, want.HTTP, want.Mapping = 64<<20, config.Off, got.Mapping
	if !reflect.DeepEqual(got, want) || len(got.Mapping.Loaded()[0].Rules) != 1 {
		t.Errorf("got\n%+v, want\n%+v", got, want)
	}
	if ignored := strings.Join(f.Ignored, " "); ignored != "--statsd.cache-size --statsd.event-flush-interval" {
		t.Errorf("ignored %s", ignored)
	}
}

// The messages were recorded from statsd_exporter 0.30.0.
func TestWrongCommandLines(t *testing.T) {
	for args, want := range map[string]string{
		"--foo":                            "unknown long flag '--foo'",
		"--help --foo":                     "unknown long flag '--foo'",
		"--no-log.level=x":                 "unknown long flag '--no-log.level'",
		"-web.listen-address=x":            "unknown short flag '-w'",
		"-hx":                              "unknown short flag '-x'",
		"foo":                              "unexpected foo",
		"-- foo":                           "unexpected foo",
		"--web.enable-lifecycle=true":      "unexpected true",
		"--web.enable-lifecycle true":      "unexpected true",
		"--log.level":                      "expected argument for flag '--log.level'",
		"--statsd.cache-size -1":           "expected argument for flag '--statsd.cache-size'",
		"--statsd.listen-unixgram @foo":    "expected argument for flag '--statsd.listen-unixgram'",
		"--check-config --no-check-config": "flag 'check-config' cannot be repeated",
		"--log.level=warning":              "unrecognized log level warning", //nolint:misspell // as recorded
		"--log.format=JSON":                "unrecognized log format JSON",   //nolint:misspell // as recorded
		"--statsd.cache-size=0x10":         `strconv.ParseFloat: parsing "0x10": invalid syntax`,
		"--statsd.event-queue-size=-1":     `strconv.ParseUint: parsing "-1": invalid syntax`,
		"--statsd.cache-type=x":            "enum value must be one of lru,random, got 'x'",
		"--statsd.event-flush-interval=1":  `time: missing unit in duration "1"`,
		"@":                                "expected @ file to expand arguments from",
	} {
		_, err := Parse(strings.Fields(args))
		if err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", args, err, want)
		}
	}
}

func TestFilesOfArguments(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "args", "\uFEFF--log.level=warn\r\n\r\n# a comment\r\n--web.telemetry-path\r\n@path\r\n")
	write(t, "path", "/a b")
	got, want := parse(t, "@args", "--check-config"), parse(t, "--log.level=warn", "--web.telemetry-path=/a b", "--check-config")
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
	write(t, "loop", "@loop")
	write(t, "large", strings.Repeat("\n", maxFileSize+1))
	for name, want := range map[string]string{
		"@loop":  `more than 100 arguments files; does "loop" name itself?`,
		"@large": `failed to open arguments file "large": it is larger than 1 MiB`,
	} {
		_, err := Parse([]string{name})
		if err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func TestValuesThatWeirCannotTakeAreChangedWithANote(t *testing.T) {
	for arg, want := range map[string]string{
		"--statsd.unixsocket-mode=rw":        "--statsd.unixsocket-mode is not in octal, so it is 755",
		"--statsd.unixsocket-mode=440":       "--statsd.unixsocket-mode lets nobody send, so it is 640",
		"--statsd.read-buffer=4096":          "--statsd.read-buffer is from 64KiB to 1GiB here, so it is 64KiB",
		"--statsd.relay.packet-length=70000": "--statsd.relay.packet-length is from 1 to 65507 here, so it is 65507",
	} {
		settings := parse(t, arg, "--statsd.listen-unixgram=s", "--statsd.relay.address=127.0.0.1:1").Settings()
		_, err := settings.Config(registry.Kinds())
		if err != nil || strings.Join(settings.Notes, "\n") != want {
			t.Errorf("%s: got %q and %v", arg, settings.Notes, err)
		}
	}
}

func TestAFaultNamesItsFlag(t *testing.T) {
	_, err := parse(t, "--statsd.listen-udp=9125", "--weir.memory=1MiB").Settings().Config(registry.Kinds())
	const want = `--statsd.listen-udp: "9125" is not HOST:PORT; put a host before the port, as in "localhost:9125"
--weir.memory: `
	if err == nil || !strings.HasPrefix(err.Error(), want) {
		t.Errorf("got %v", err)
	}
}
