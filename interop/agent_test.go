package interop

import (
	"net/netip"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// daemon is a running StatsD server: Weir or Etsy's.
type daemon struct {
	*process
	udp netip.AddrPort
	api netip.AddrPort // Weir's HTTP API
}

// startAgent runs Weir with the given TOML settings, flushing to graphite.
func startAgent(t *testing.T, graphite netip.AddrPort, interval time.Duration, settings string) daemon {
	t.Helper()
	udp, api := ports.UDP(t), ports.TCP(t)
	p := start(t, agentBinary,
		"-config", writeFile(t, t.TempDir(), "agent.toml", settings),
		"-udp", udp.String(),
		"-http", api.String(),
		"-graphite", graphite.String(),
		"-interval", interval.String())
	p.await(t, accepts(api))
	return daemon{p, udp, api}
}

// flushOnce has a new agent aggregate all that client sends in one interval,
// and returns that interval's end. The clock tells when a stalled machine
// missed it, and another agent then tries a later one.
func flushOnce(t *testing.T, graphite netip.AddrPort, interval time.Duration, settings string, client func(to netip.AddrPort)) time.Time {
	t.Helper()
	for range attempts {
		agent := startAgent(t, graphite, interval, settings)
		begin := time.Now().Truncate(interval).Add(interval)
		end := begin.Add(interval)
		// Leave the agent time to close the interval before.
		time.Sleep(time.Until(begin.Add(interval / 10)))
		client(agent.udp)
		agent.stop(t)
		if time.Now().Before(end) {
			return end
		}
		t.Log("the traffic may have crossed into another interval")
	}
	t.Fatalf("none of %d attempts fitted into %v", attempts, interval)
	return time.Time{}
}
