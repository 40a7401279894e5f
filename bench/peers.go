package main

import (
	"os"
	"os/exec"
	"path/filepath"
)

const (
	weirName  = "weir"
	floorName = "floor"

	exporterName     = "statsd_exporter"
	weirExporterName = "weir-exporter"

	floorArg  = "be-floor" // as the first argument, makes this program the floor
	etsyPaths = `^stats_counts\.`
)

func weirDaemon(binary string) daemon {
	return daemon{name: weirName, paths: etsyPaths, clockAligned: true, argv: []string{
		binary, "-udp", "127.0.0.1:{udp}", "-graphite", "127.0.0.1:{carbon}", "-interval", "{interval}s", "-http", "off",
	}}
}

func floorDaemon(self string) daemon {
	return daemon{name: floorName, paths: etsyPaths, argv: []string{self, floorArg, "{udp}", "{carbon}"}}
}

// Etsy's admin port cannot be turned off, and listens on every address by default.
const etsyConfig = `{
  address: "127.0.0.1", port: {udp},
  mgmt_address: "127.0.0.1", mgmt_port: {spare},
  graphiteHost: "127.0.0.1", graphitePort: {carbon},
  flushInterval: {interval_ms}
}
`

func etsyDaemon(dir string) daemon {
	script := filepath.Join(dir, "stats.js")
	d := daemon{
		name: "etsy", argv: []string{"node", script, "{config}"}, config: etsyConfig,
		paths: etsyPaths, dialects: []dialect{statsd, tagged},
	}
	if _, err := os.Stat(script); err != nil {
		d.absent = "run `npm ci` in interop/, or give the npm package statsd with `-etsy DIR`"
	} else if _, err := exec.LookPath("node"); err != nil {
		d.absent = "run `apt-get install nodejs`"
	}
	return d
}

// The timer settings come nearest to Etsy's defaults. Without FlushInterval the
// end of a flush would stay in write_graphite's buffer and count as lost.
const collectdConfig = `Hostname "bench"
FQDNLookup false
BaseDir "{dir}"
PIDFile "{dir}/pid"
Interval {interval}
LoadPlugin statsd
<LoadPlugin write_graphite>
  FlushInterval 1
</LoadPlugin>
<Plugin statsd>
  Host "127.0.0.1"
  Port "{udp}"
  TimerPercentile 90
  TimerLower true
  TimerUpper true
  TimerSum true
  TimerCount true
</Plugin>
<Plugin write_graphite>
  <Node "sink">
    Host "127.0.0.1"
    Port "{carbon}"
    Protocol "tcp"
    StoreRates false
  </Node>
</Plugin>
`

func collectdDaemon() daemon {
	d := daemon{
		name: "collectd", config: collectdConfig,
		paths: `^bench\.statsd\.derive-`, cumulative: true, buffered: true, dialects: []dialect{statsd},
	}
	// Debian leaves sbin out of a user's PATH.
	for _, name := range []string{"collectd", "/usr/sbin/collectd"} {
		if binary, err := exec.LookPath(name); err == nil {
			d.argv = []string{binary, "-f", "-C", "{config}"}
			return d
		}
	}
	d.absent = "run `apt-get install collectd-core`"
	return d
}

// statsd_exporter listens on every address by default, for TCP too. It has no
// exemplars, so it makes a series of each trace id.
func exporterDaemon() daemon {
	d := daemon{
		name: exporterName, paths: `^shop_`, scrapePath: "/metrics", dialects: []dialect{statsd, tagged, dogstatsd, exemplars},
		argv: []string{"statsd_exporter", "--statsd.listen-udp=127.0.0.1:{udp}", "--statsd.listen-tcp=", "--web.listen-address=127.0.0.1:{spare}"},
	}
	_, err := exec.LookPath(d.argv[0])
	if err != nil {
		d.absent = "put a release of github.com/prometheus/statsd_exporter on the PATH"
	}
	return d
}

// weirExporterDaemon is Weir with statsd_exporter's flags.
func weirExporterDaemon(binary string) daemon {
	d := exporterDaemon()
	d.name, d.absent = weirExporterName, ""
	d.argv = append([]string{binary, "exporter", "--weir.http=off"}, d.argv[1:]...)
	return d
}
