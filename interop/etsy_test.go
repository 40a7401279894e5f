package interop

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// Every address is set, because Etsy's defaults listen on all interfaces.
const etsyConfig = `{
  address: "%s", port: %d,
  mgmt_address: "%s", mgmt_port: %d,
  graphiteHost: "%s", graphitePort: %d,
  flushInterval: %d,
  automaticConfigReload: false,
  %s
}`

// startEtsy runs Etsy StatsD with the given JavaScript properties, flushing to graphite.
func startEtsy(t *testing.T, graphite netip.AddrPort, interval time.Duration, settings string) daemon {
	t.Helper()
	needNodeModule(t, "statsd")
	udp, admin := ports.UDP(t), ports.TCP(t)
	config := fmt.Sprintf(etsyConfig, udp.Addr(), udp.Port(), admin.Addr(), admin.Port(),
		graphite.Addr(), graphite.Port(), interval.Milliseconds(), settings)
	p := start(t, "node", "node_modules/statsd/stats.js", writeFile(t, t.TempDir(), "config.js", config))
	p.await(t, accepts(admin))
	return daemon{process: p, udp: udp}
}

// isTiming reports whether a name is a daemon's figure about its own speed or
// its own output, of which only the name can be compared.
func isTiming(name string) bool {
	return strings.Contains(name, ".timestamp_lag") || strings.Contains(name, ".processing_time") ||
		strings.Contains(name, ".graphiteStats.") && !strings.Contains(name, ".last_exception")
}
