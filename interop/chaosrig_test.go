package interop

import (
	"crypto/sha512"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

const chaosSettings = `hostname = "web%d"
counters.expire = "0s"
tags.add = { dc = "dc%d", host = "${HOSTNAME}" }
tags.drop = [%s]
view = [{ match = "total", cumulative = true }]
`

// chaosSinks follows the address of the first sink, which is HAProxy's.
const chaosSinks = `timeout = "4s"
%s

[[sink]]
type = "prometheus"
address = "http://%s/api/v1/write"

[[sink]]
type = "json"
format = "servicecontrol"
address = "http://%s/v1/metrics"

[[sink]]
type = "graphite"
route = "carbon_ch"
addresses = [%s]
`

// The places of the sinks in the accounts. The cluster's nodes and a file follow.
const (
	carbonSink = iota
	storeSink
	centreSink
)

// longWait is a centre's wait that outlasts any round.
const longWait = "90s"

// chaos is an agent with a sink of each kind, and their receivers.
type chaos struct {
	*service
	rng *rand.Rand

	store   *promStore
	gate    netip.AddrPort
	refusal atomic.Pointer[func(body []byte) int] // the gate's check, if any

	centre       daemon
	centreDir    string
	centreCarbon *memoryCarbon

	nodes []*memoryCarbon // all that the cluster has had
	ring  []*memoryCarbon

	host, dc       int
	dropped        string
	carbonSettings string
	addedTags      map[string]bool // all that counters have had, as in their paths

	stopTraffic func()
	hasBallast  atomic.Bool
	level       float64
	round       round

	accounts chaosAccounts
	problems string // why health fails
}

func startChaos(t *testing.T, rng *rand.Rand) *chaos {
	t.Helper()
	c := &chaos{rng: rng, addedTags: map[string]bool{}, centreDir: t.TempDir(), centreCarbon: startMemoryCarbon(t)}
	c.store = startPrometheus(t, promFeatures)
	c.gate = startGate(t, c.store.address, func(body []byte) int {
		if check := c.refusal.Load(); check != nil {
			return (*check)(body)
		}
		return 0
	})
	backend := startCarbon(t)
	c.service = &service{t: t}
	c.centre.api = ports.TCP(t)
	c.startCentre(longWait)
	c.addNode()
	c.service = startServiceVia(t, backend, haproxy("")(t, backend.addr), c.settings(), c.sinks())
	return c
}

func (c *chaos) startCentre(wait string) {
	settings := writeFile(c.t, c.centreDir, "agent.toml", fmt.Sprintf("interval = '1s'\nhostname = 'centre'\nfleet.wait = %q", wait))
	c.centre.process = start(c.t, agentBinary, "-config", settings, "-state", c.centreDir+"/state",
		"-udp", anyLoopbackPort, "-http", c.centre.api.String(), "-graphite", c.centreCarbon.addr.String())
	c.centre.await(c.t, func() error { return fetchJSON(c.centre.api, "/stats", nil) })
}

func (c *chaos) addNode() {
	node := startMemoryCarbon(c.t)
	node.instance = fmt.Sprint("n", len(c.nodes))
	c.nodes, c.ring = append(c.nodes, node), append(c.ring, node)
}

func (c *chaos) settings() string {
	c.addedTags[fmt.Sprintf(";dc=dc%d;host=web%d", c.dc, c.host)] = true
	return fmt.Sprintf(chaosSettings, c.host, c.dc, c.dropped)
}

func (c *chaos) sinks() string {
	var addresses []string
	for _, node := range c.ring {
		addresses = append(addresses, fmt.Sprintf("'%s:%s'", node.addr, node.instance))
	}
	return fmt.Sprintf(chaosSinks, c.carbonSettings, c.gate, c.centre.api, strings.Join(addresses, ", "))
}

func (c *chaos) writeSettings() {
	c.sinkSettings = c.sinks()
	c.configure(c.settings())
}

func (c *chaos) reloadSettings() {
	c.sinkSettings = c.sinks()
	c.reload(c.settings(), `msg="reloaded the settings"`)
}

// restart stops the agent with a signal, and starts another with the present settings.
func (c *chaos) restart(signal syscall.Signal) {
	c.observe()
	if signal == syscall.SIGKILL {
		c.agent.kill(c.t)
	} else {
		c.agent.stop(c.t)
	}
	c.writeSettings()
	c.accounts = chaosAccounts{}
	c.startAgent()
}

func (c *chaos) startTraffic() {
	if c.stopTraffic == nil {
		c.stopTraffic = c.sendSteadily(c.nextDatagram)
	}
}

// pauseTraffic returns once all that was sent is flushed. Only then may the counts be read.
func (c *chaos) pauseTraffic() {
	if c.stopTraffic != nil {
		c.stopTraffic()
		c.stopTraffic = nil
		c.awaitFlushes(2) // the first may have begun before the last datagram
	}
}

func (c *chaos) nextDatagram() string {
	r := &c.round
	r.hits++
	c.level++
	n := int(r.hits)
	lines := fmt.Sprintf("hits%d:1|c\nlevel:+1|g|#pod:a\ntotal:1|c", r.number)
	switch {
	case n%50 == 0:
		r.markedTicks++
		lines += fmt.Sprintf("\ntick%d:1|c|#n:%d,mark:%s", r.number, n, refusedMark)
	case n%10 == 0:
		r.ticks++
		lines += fmt.Sprintf("\ntick%d:1|c|#n:%d", r.number, n)
	}
	if c.hasBallast.Load() {
		lines += fmt.Sprintf("\nballast:1|c|#a:%x,b:%[1]x,c:%[1]x,d:%[1]x", sha512.Sum512([]byte{byte(n % 50)}))
	}
	return lines
}

func (c *chaos) sleepUpTo(d time.Duration) { time.Sleep(time.Duration(c.rng.Int64N(int64(d)))) }
