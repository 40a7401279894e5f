package interop

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"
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
	udp, admin := freeUDP(t), freeTCP(t)
	config := fmt.Sprintf(etsyConfig, udp.Addr(), udp.Port(), admin.Addr(), admin.Port(),
		graphite.Addr(), graphite.Port(), interval.Milliseconds(), settings)
	p := start(t, "node", "node_modules/statsd/stats.js", writeFile(t, t.TempDir(), "config.js", config))
	p.await(t, accepts(admin))
	return daemon{process: p, udp: udp}
}

// dropEtsyTimings removes the figures about Etsy's own speed, which Weir does not send.
func dropEtsyTimings(flush points) {
	for name := range flush {
		switch {
		case strings.Contains(name, "statsd.timestamp_lag"):
			delete(flush, name)
			flush[flush.find("statsd.numStats")]-- // It is a gauge, so Etsy counted it.
		case strings.Contains(name, "statsd.processing_time"):
			delete(flush, name)
		}
	}
}
