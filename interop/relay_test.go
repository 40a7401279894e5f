package interop

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/metrics20/go-metrics20/carbon20"

	"weir/internal/testkit/ports"
)

// startCRelay runs carbon-c-relay with its default handling of names, and without its own figures.
func startCRelay(t *testing.T, to netip.AddrPort) (*process, netip.AddrPort) {
	t.Helper()
	needProgram(t, "carbon-c-relay", "carbon-c-relay")
	address := ports.TCP(t)
	settings := fmt.Sprintf("listen type linemode %s proto tcp;\ncluster next forward %s;\nmatch * send to next;\n", address, to)
	p := start(t, "carbon-c-relay", "-s", "-w", "1", "-f", writeFile(t, t.TempDir(), "relay.conf", settings))
	p.await(t, accepts(address))
	return p, address
}

// awkwardLines are StatsD lines and relayed paths, of the pieces that relays and escapes treat apart.
func awkwardLines() []string {
	rng := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "b", "_", ".", "..", "._", "=", "#", "#5F", "%", "%3D", "_is_", "é", "東", "/", "!", "~", `"}`, `\`, "*", "μs", "us"}
	word := func() string { return pieces[rng.IntN(len(pieces))] + pieces[rng.IntN(len(pieces))] }
	all := append([]string{"wait.unit=us:5|ms", "lag:1|g|#mtype:gauge,unit:us", "lag:2|g|#unit:us", "wide:1|g|#v:" + strings.Repeat("é", 4000)}, namingLines...)
	for i := range 300 {
		at := time.Now().Unix() - 1000 - int64(i) // so that no two share a slot
		all = append(all,
			fmt.Sprintf("g%s:1|g|#%s:%s", word(), word(), word()),
			fmt.Sprintf("%sm:1|g|#mtype:gauge,unit:B,%s:%s", word(), word(), word()),
			fmt.Sprintf("%s:p%s 1 %d", word(), word(), at),
			fmt.Sprintf("%sq;%s=%s 1 %d", word(), word(), word(), at))
	}
	return all
}

// droppedByRelayNG uses carbon-relay-ng's own validator, at its default levels.
func droppedByRelayNG(flushes map[int64]points) (names []string) {
	for _, flush := range flushes {
		for name := range flush {
			_, _, _, err := carbon20.ValidatePacket([]byte(name+" 1 1"), carbon20.MediumLegacy, carbon20.MediumM20)
			if err != nil {
				names = append(names, name)
			}
		}
	}
	return names
}

func TestRelaySafeNamesPassBothRelays(t *testing.T) {
	t.Parallel()
	for _, naming := range []string{"tagged", "dotted"} {
		for _, isAsSent := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s, as_sent %v", naming, isAsSent), func(t *testing.T) {
				t.Parallel()
				testRelays(t, naming, isAsSent)
			})
		}
	}
}

func testRelays(t *testing.T, naming string, isAsSent bool) {
	usual, direct, relayed := startRecorder(t), startRecorder(t), startRecorder(t)
	relay, relayAddress := startCRelay(t, relayed.addr)
	settings := fmt.Sprintf("interval = '1s'\nhostname = 'wëb_is_1'\nnames.as_sent = %v\n", isAsSent)
	for _, to := range []netip.AddrPort{usual.addr, direct.addr, relayAddress} {
		settings += fmt.Sprintf("[[sink]]\ntype = 'graphite'\naddress = '%s'\nnaming = %q\nrelay_safe = %v\n", to, naming, to != usual.addr)
	}
	agent := startPromAgent(t, settings)
	agent.send(t, append(awkwardLines(), "last:1|g")...)
	agent.await(t, func() error {
		for _, flush := range direct.flushes() {
			if flush["stats.gauges.last"] == 1 {
				return nil
			}
		}
		return errors.New("the last line has not come")
	})
	agent.stop(t)

	// A recorder fails the test if two series share a name, so equal numbers mean that none is lost.
	sizes := func(r *recorder) map[int64]int {
		sizes := map[int64]int{}
		for stamp, flush := range r.stamped() {
			sizes[stamp] = len(flush)
		}
		return sizes
	}
	relay.await(t, func() error {
		if !maps.Equal(sizes(direct), sizes(usual)) || !reflect.DeepEqual(relayed.stamped(), direct.stamped()) {
			return fmt.Errorf("names by time: %v usual, %v relay-safe, and %v, perhaps changed, after the relay", sizes(usual), sizes(direct), sizes(relayed))
		}
		return nil
	})
	if dropped := droppedByRelayNG(direct.stamped()); len(dropped) > 0 {
		t.Errorf("carbon-relay-ng would drop %q", dropped)
	}
	if len(droppedByRelayNG(usual.stamped())) == 0 {
		t.Error("carbon-relay-ng would drop none of the usual names, so these lines test nothing")
	}
}
