// Package flags reads statsd_exporter's command line, and turns it into the agent's settings.
//
// The flags: https://github.com/prometheus/statsd_exporter#building-and-running
package flags

import (
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Flags is a command line that has been read.
type Flags struct {
	// These say what to do in place of running the agent.
	Help, Version, CheckConfig, PrintConfig bool

	LogLevel  slog.Level
	LogFormat string
	// Ignored names the flags that were given and have no effect.
	Ignored []string

	webAddress, telemetryPath string
	lifecycle                 bool

	udp, tcp, unixgram, socketMode string
	readBuffer                     int64

	mappingFile                            string
	dogStatsD, influxDB, librato, signalFx bool

	relayAddress      string
	relayPacketLength uint64

	state, memory, http string
}

// A flag has either enabled, for a switch, or set.
type flag struct {
	name      string
	enabled   *bool
	set       func(value string) error
	isIgnored bool
}

func defaults() Flags {
	return Flags{
		LogLevel: slog.LevelInfo, LogFormat: "logfmt",
		webAddress: ":9102", telemetryPath: "/metrics",
		udp: ":9125", tcp: ":9125", socketMode: "755",
		dogStatsD: true, influxDB: true, librato: true, signalFx: true,
		relayPacketLength: 1400,
	}
}

func (f *Flags) table() []flag {
	return []flag{
		{name: "web.listen-address", set: text(&f.webAddress)},
		{name: "web.telemetry-path", set: text(&f.telemetryPath)},
		{name: "web.enable-lifecycle", enabled: &f.lifecycle},
		{name: "statsd.listen-udp", set: text(&f.udp)},
		{name: "statsd.listen-tcp", set: text(&f.tcp)},
		{name: "statsd.listen-unixgram", set: text(&f.unixgram)},
		{name: "statsd.unixsocket-mode", set: text(&f.socketMode)},
		{name: "statsd.mapping-config", set: text(&f.mappingFile)},
		{name: "statsd.read-buffer", set: signed(&f.readBuffer)},
		{name: "statsd.parse-dogstatsd-tags", enabled: &f.dogStatsD},
		{name: "statsd.parse-influxdb-tags", enabled: &f.influxDB},
		{name: "statsd.parse-librato-tags", enabled: &f.librato},
		{name: "statsd.parse-signalfx-tags", enabled: &f.signalFx},
		{name: "statsd.relay.address", set: text(&f.relayAddress)},
		{name: "statsd.relay.packet-length", set: unsigned(&f.relayPacketLength)},
		{name: "check-config", enabled: &f.CheckConfig},
		{name: "log.level", set: f.setLogLevel},
		{name: "log.format", set: f.setLogFormat},
		{name: "version", enabled: &f.Version},
		{name: "help", enabled: &f.Help},
		{name: "help-long", enabled: &f.Help},
		{name: "help-man", enabled: &f.Help},

		{name: "statsd.cache-size", set: signed(new(int64)), isIgnored: true},
		{name: "statsd.cache-type", set: checkCacheType, isIgnored: true},
		{name: "statsd.event-queue-size", set: unsigned(new(uint64)), isIgnored: true},
		{name: "statsd.event-flush-threshold", set: signed(new(int64)), isIgnored: true},
		{name: "statsd.event-flush-interval", set: checkDuration, isIgnored: true},
		{name: "statsd.udp-packet-queue-size", set: signed(new(int64)), isIgnored: true},
		{name: "debug.dump-fsm", set: text(new(string)), isIgnored: true},

		{name: "weir.print-config", enabled: &f.PrintConfig},
		{name: "weir.state", set: text(&f.state)},
		{name: "weir.memory", set: text(&f.memory)},
		{name: "weir.http", set: text(&f.http)},
	}
}

// HasListener reports whether any of the three StatsD listeners is on.
func (f *Flags) HasListener() bool { return f.udp != "" || f.tcp != "" || f.unixgram != "" }

func text(to *string) func(string) error {
	return func(value string) error {
		*to = value
		return nil
	}
}

// signed takes what kingpin does, which includes 1e6: that is how Helm writes a million.
func signed(to *int64) func(string) error {
	return func(value string) error {
		number, err := strconv.ParseFloat(value, 64)
		*to = int64(max(min(number, 1<<62), -1<<62))
		return err
	}
}

func unsigned(to *uint64) func(string) error {
	return func(value string) (err error) {
		*to, err = strconv.ParseUint(value, 0, 64)
		return err
	}
}

func (f *Flags) setLogLevel(value string) error {
	if !slices.Contains([]string{"debug", "info", "warn", "error"}, strings.ToLower(value)) {
		return fmt.Errorf("unrecognized log level %s", value) //nolint:misspell // the exporter's words
	}
	return f.LogLevel.UnmarshalText([]byte(value))
}

func (f *Flags) setLogFormat(value string) error {
	if value != "logfmt" && value != "json" {
		return fmt.Errorf("unrecognized log format %s", value) //nolint:misspell // the exporter's words
	}
	f.LogFormat = value
	return nil
}

func checkCacheType(value string) error {
	if value != "lru" && value != "random" {
		return fmt.Errorf("enum value must be one of lru,random, got '%s'", value)
	}
	return nil
}

// checkDuration takes days and weeks too, as kingpin does.
func checkDuration(value string) error {
	_, err := time.ParseDuration(strings.NewReplacer("d", "h", "w", "h").Replace(value))
	return err
}
