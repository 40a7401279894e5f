package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"path/filepath"
	"runtime"
	"strings"

	"weir/internal/agent"
	"weir/internal/compat/exporter/flags"
	"weir/internal/config"
	"weir/internal/memory"
	"weir/internal/sinks/registry"
	"weir/internal/text/visible"
)

const exporterHelp = `Usage: weir exporter [flags]
       statsd_exporter [flags]

Runs the agent in place of Prometheus's statsd_exporter, with its flags, mapping
files, names and routes. docs/exporter.md lists the differences.

Flags, as --flag=VALUE or --flag VALUE, or one to a line in an @FILE:
  --web.listen-address=HOST:PORT     Serve the metrics here (default :9102).
  --web.telemetry-path=PATH          Their path (default /metrics).
  --web.enable-lifecycle             Serve /-/reload and /-/quit.
  --statsd.listen-udp=HOST:PORT      Take lines here (default :9125); empty is off.
  --statsd.listen-tcp=HOST:PORT      The same for TCP (default :9125).
  --statsd.listen-unixgram=PATH      Also take datagrams here; @NAME is abstract.
  --statsd.unixsocket-mode=OCTAL     That socket's permissions (default 755).
  --statsd.mapping-config=FILE       The mapping file, which SIGHUP reloads.
  --statsd.read-buffer=BYTES         The kernel's receive buffer (default 4 MiB).
  --no-statsd.parse-dogstatsd-tags   Turn a dialect of tags off.
  --no-statsd.parse-influxdb-tags
  --no-statsd.parse-librato-tags
  --no-statsd.parse-signalfx-tags
  --statsd.relay.address=HOST:PORT   Copy every line to this UDP address.
  --statsd.relay.packet-length=BYTES The largest datagram of that (default 1400).
  --check-config                     Check the flags and the mapping file, and exit.
  --log.level=LEVEL                  debug, info, warn or error (default info).
  --log.format=FORMAT                logfmt or json (default logfmt).
  --version                          Print the version.

Weir's own:
  --weir.print-config                Print the flags as an agent.toml, and exit.
  --weir.state=DIR                   Keep the totals here through a restart.
  --weir.memory=SIZE                 The memory budget, such as 128MiB (default auto).
  --weir.http=HOST:PORT              The status page, or off (default 127.0.0.1:8127).

Accepted, and without effect:
  --statsd.cache-size  --statsd.cache-type  --statsd.udp-packet-queue-size
  --statsd.event-queue-size  --statsd.event-flush-threshold
  --statsd.event-flush-interval  --debug.dump-fsm

Examples:
  weir exporter --statsd.mapping-config=mappings.yml
  weir exporter --statsd.listen-tcp= --weir.print-config > agent.toml
`

// isExporter reports whether the program was started under statsd_exporter's name.
func isExporter(program string) bool {
	return strings.TrimSuffix(strings.ToLower(filepath.Base(program)), ".exe") == "statsd_exporter"
}

// runExporter exits with 1 after any error, as statsd_exporter does.
func runExporter(ctx context.Context, args []string, std streams) int {
	f, err := flags.Parse(args)
	if err != nil {
		fmt.Fprintf(std.err, "statsd_exporter: error: %s, try --help\n", visible.Text(err.Error()))
		return 1
	}
	switch {
	case f.Version:
		fmt.Fprint(std.out, exporterVersion())
		return 0
	case f.Help:
		fmt.Fprint(std.out, exporterHelp)
		return 0
	}
	logs := startLog(std.err, config.Log{Level: f.LogLevel, Format: f.LogFormat})
	defer logs.close()
	err = serveExporter(ctx, f, std.out, logs)
	if err != nil {
		logs.Error("cannot run", "error", err)
		return 1
	}
	return 0
}

func serveExporter(ctx context.Context, f *flags.Flags, stdout io.Writer, logs *agentLog) error {
	settings := f.Settings()
	logNotes(f, settings, logs.Logger)
	if f.PrintConfig {
		_, err := io.WriteString(stdout, settings.TOML())
		return err
	}
	read := func() (config.Config, config.Outline, error) {
		cfg, err := settings.Config(registry.Kinds())
		return cfg.OnHost(memory.ThisHost()), config.Outline{}, err
	}
	cfg, _, err := read()
	switch {
	case err != nil:
		return err
	case f.CheckConfig:
		agent.LogMappings(cfg.Mapping, logs.Logger)
		logs.Info("Configuration check successful, exiting") // the exporter's words, which scripts look for
		return nil
	case !f.HasListener():
		return errors.New("at least one of --statsd.listen-udp, --statsd.listen-tcp and --statsd.listen-unixgram must be set")
	}
	return serve(ctx, cfg, &reloader{read: read, log: logs}, prepareProcess(), stdout)
}

func logNotes(f *flags.Flags, settings *flags.Settings, log *slog.Logger) {
	if len(f.Ignored) > 0 {
		log.Info("some flags have no effect in Weir", "flags", strings.Join(f.Ignored, " "))
	}
	for _, note := range settings.Notes {
		log.Warn("a flag's value was changed", "change", note)
	}
}

// exporterVersion starts as statsd_exporter's does, and has Weir's version.
func exporterVersion() string {
	build := thisBuild()
	return fmt.Sprintf("statsd_exporter, version %s (Weir, revision: %s)\n  go version:       %s\n  platform:         %s/%s\n",
		build.Version, build.Revision, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
