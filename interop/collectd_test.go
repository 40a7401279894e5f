package interop

import (
	"fmt"
	"maps"
	"testing"
	"time"
)

// collectd is outside an ordinary user's PATH.
const collectd = "/usr/sbin/collectd"

// The plugins are read once, at the start. The same lines go to Weir and to a witness.
const collectdConfig = `Hostname "web1.example"
FQDNLookup false
BaseDir %q
Interval 3600
LoadPlugin load
LoadPlugin memory
<LoadPlugin write_graphite>
  FlushInterval 0.2
</LoadPlugin>
<Plugin write_graphite>
  <Node "weir">
    Host "%s"
    Port "%d"
    Protocol "udp"
    Prefix "collectd."
  </Node>
  <Node "witness">
    Host "%s"
    Port "%d"
    Protocol "tcp"
    Prefix "collectd."
  </Node>
</Plugin>
`

func TestCollectd(t *testing.T) {
	t.Parallel()
	needProgram(t, collectd, "collectd-core")
	c, witness := startCarbon(t), startRecorder(t)
	// With so long an interval, a time of Weir's choosing would be far from collectd's.
	agent := startAgent(t, c.addr, time.Hour, "")
	dir := t.TempDir()
	p := start(t, collectd, "-f", "-C", writeFile(t, dir, "collectd.conf", fmt.Sprintf(collectdConfig,
		dir, agent.udp.Addr(), agent.udp.Port(), witness.addr.Addr(), witness.addr.Port())))
	p.await(t, func() error {
		seen := points{}
		for _, flush := range witness.flushes() {
			maps.Copy(seen, flush)
		}
		for _, name := range []string{"collectd.web1_example.load.load.longterm", "collectd.web1_example.memory.memory-used"} {
			if _, ok := seen[name]; !ok {
				return fmt.Errorf("no %s among %q", name, seen.names())
			}
		}
		return nil
	})
	p.stop(t)
	agent.stop(t)

	for stamp, want := range witness.stamped() {
		c.expect(t, time.Unix(stamp, 0), want)
	}
}
