package flags

import (
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"strconv"
	"strings"

	"weir/internal/config"
)

// The limits of listen.receive_buffer.
const minReadBuffer, maxReadBuffer = 64 << 10, 1 << 30

// Settings are the agent.toml that a command line stands for. The agent runs on this very
// text, so what is printed cannot differ from it.
type Settings struct {
	// Notes say which values had to be changed.
	Notes []string

	lines []settingsLine
}

type settingsLine struct {
	text string
	flag string // the one that gave the value, if any
}

// Settings translates the flags. It leaves out what is at Weir's default.
func (f *Flags) Settings() *Settings {
	s := new(Settings)
	s.add("", "# The settings of weir exporter. Run them with: weir -config FILE")
	s.addText("weir.http", "http", f.http)
	s.addText("weir.state", "state", absolute(f.state))
	s.add("", `shutdown_timeout = "1s"`)
	s.addLog(f)
	s.addListen(f)
	s.addDialects(f)
	if f.mappingFile != "" {
		s.table("mapping")
		s.add("statsd.mapping-config", "files = "+list(absolute(f.mappingFile)))
	}
	s.table("exporter")
	s.add("", "lines = true", "names = true", "routes = true")
	if f.lifecycle {
		s.add("", "lifecycle = true")
	}
	for _, kind := range []string{"counters", "gauges", "timers"} {
		s.table(kind)
		s.add("", `expire = "never"`)
	}
	s.table("tags")
	s.add("", "exemplar = []")
	if f.memory != "" {
		s.table("limits")
		s.addText("weir.memory", "memory", f.memory)
	}
	s.addRelay(f)
	s.table("[sink]")
	s.add("", `type = "scrape"`)
	s.add("web.listen-address", "address = "+quote(f.webAddress))
	s.add("web.telemetry-path", "path = "+quote(f.telemetryPath))
	s.add("", `formats = ["text", "protobuf"]`)
	return s
}

func (s *Settings) addLog(f *Flags) {
	if f.LogLevel != slog.LevelInfo || f.LogFormat != config.Logfmt {
		s.table("log")
		s.addText("log.level", "level", strings.ToLower(f.LogLevel.String()))
		s.addText("log.format", "format", f.LogFormat)
	}
}

func (s *Settings) addListen(f *Flags) {
	s.table("listen")
	s.add("statsd.listen-udp", "udp = "+list(f.udp))
	s.add("statsd.listen-tcp", "tcp = "+list(f.tcp))
	s.add("", "max_connections = 0") // as many as the memory budget holds, since the exporter has no limit
	if f.unixgram != "" {
		s.add("statsd.listen-unixgram", "unixgram = "+list(f.unixgram))
		s.addText("statsd.unixsocket-mode", "socket_mode", s.socketMode(f.socketMode))
	}
	if f.readBuffer == 0 {
		return
	}
	size := config.Size(min(max(f.readBuffer, minReadBuffer), maxReadBuffer))
	if int64(size) != f.readBuffer {
		s.note("--statsd.read-buffer is from 64KiB to 1GiB here, so it is %v", size)
	}
	s.addText("statsd.read-buffer", "receive_buffer", size.String())
}

// socketMode never fails, since the exporter only warns of a bad mode.
func (s *Settings) socketMode(written string) string {
	mode, err := strconv.ParseUint(written, 8, 31)
	switch {
	case err != nil:
		mode = 0o755
		s.note("--statsd.unixsocket-mode is not in octal, so it is 755")
	case mode&0o222 == 0:
		mode |= 0o200
		s.note("--statsd.unixsocket-mode lets nobody send, so it is %o", mode&0o777)
	}
	return fmt.Sprintf("%04o", mode&0o777)
}

func (s *Settings) addDialects(f *Flags) {
	if f.dogStatsD && f.influxDB && f.librato && f.signalFx {
		return
	}
	s.table("dialects")
	s.add("", fmt.Sprint("dogstatsd = ", f.dogStatsD), fmt.Sprint("influxdb = ", f.influxDB),
		fmt.Sprint("librato = ", f.librato), fmt.Sprint("signalfx = ", f.signalFx))
}

func (s *Settings) addRelay(f *Flags) {
	if f.relayAddress == "" {
		return
	}
	length := min(max(f.relayPacketLength, 1), config.MaxPacketLength)
	if length != f.relayPacketLength {
		s.note("--statsd.relay.packet-length is from 1 to %d here, so it is %d", config.MaxPacketLength, length)
	}
	s.table("[repeater]")
	s.addText("statsd.relay.address", "address", f.relayAddress)
	s.add("statsd.relay.packet-length", fmt.Sprint("packet_length = ", length))
}

func (s *Settings) add(flag string, lines ...string) {
	for _, line := range lines {
		s.lines = append(s.lines, settingsLine{line, flag})
	}
}

// addText leaves out a key without a value.
func (s *Settings) addText(flag, key, value string) {
	if value != "" {
		s.add(flag, key+" = "+quote(value))
	}
}

func (s *Settings) table(name string) { s.add("", "", "["+name+"]") }

func (s *Settings) note(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

// TOML returns the text of the file.
func (s *Settings) TOML() string {
	var text strings.Builder
	for _, line := range s.lines {
		text.WriteString(line.text + "\n")
	}
	return text.String()
}

// Config checks the settings and reads the mapping file. Each line of an error names its flag.
func (s *Settings) Config(kinds config.SinkKinds) (config.Config, error) {
	const name = "flags"
	cfg, err := config.Parse(name, []byte(s.TOML()), kinds)
	if err == nil {
		return cfg, nil
	}
	message := "\n" + err.Error()
	for i, line := range s.lines {
		place := fmt.Sprintf("\n%s:%d: ", name, i+1)
		for line.flag != "" && strings.Contains(message, place) {
			before, after, _ := strings.Cut(message, place)
			_, problem, _ := strings.Cut(after, ": ") // without the key
			message = before + "\n--" + line.flag + ": " + problem
		}
	}
	return config.Config{}, errors.New(message[1:])
}

// absolute keeps a path's meaning wherever the printed file is put.
func absolute(path string) string {
	whole, err := filepath.Abs(path)
	if path == "" || err != nil {
		return path
	}
	return whole
}

// list returns a TOML list of one value, or of none for "".
func list(value string) string {
	if value == "" {
		return "[]"
	}
	return "[" + quote(value) + "]"
}

// quote returns a TOML string, which lacks some of Go's escapes.
func quote(value string) string {
	var text strings.Builder
	for _, r := range value {
		switch {
		case r == '"' || r == '\\':
			text.WriteString(`\` + string(r))
		case r < ' ' || r == 0x7f:
			fmt.Fprintf(&text, `\u%04X`, r)
		default:
			text.WriteRune(r)
		}
	}
	return `"` + text.String() + `"`
}
