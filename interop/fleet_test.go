package interop

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

func TestACentreHasTheFleetsPercentile(t *testing.T) {
	t.Parallel()
	const interval = 4 * time.Second
	const percentile, count = "stats.timers.latency.upper_99", "stats.timers.latency.count"
	carbon := startRecorder(t)
	centre := startAgent(t, carbon.addr, interval, "fleet.wait = '6s'\ntimers.percentiles = [99]")
	var hosts []daemon
	for i := range 3 {
		host := daemon{udp: ports.UDP(t), api: ports.TCP(t)}
		settings := fmt.Sprintf("hostname = 'web%d'\nsink = [{type = 'json', format = 'servicecontrol', gzip = true, address = 'http://%v/v1/metrics'}]", i, centre.api)
		host.process = start(t, agentBinary, "-config", writeFile(t, t.TempDir(), "agent.toml", settings),
			"-udp", host.udp.String(), "-http", host.api.String(), "-interval", interval.String())
		host.await(t, accepts(host.api))
		hosts = append(hosts, host)
	}

	for range attempts {
		end := time.Now().Truncate(interval).Add(2 * interval)
		time.Sleep(time.Until(end.Add(-interval * 9 / 10)))
		all := sendUnlikeLatencies(t, hosts)
		if time.Until(end) < interval/4 {
			t.Log("the traffic may have crossed into another interval")
			continue
		}
		centre.await(t, func() error {
			if flush := carbon.stamped()[end.Unix()]; flush[percentile] == 0 || flush[count] == 0 {
				return fmt.Errorf("the flush for %v has not come", end)
			}
			return nil
		})
		flush := carbon.stamped()[end.Unix()]
		got, want := flush[percentile], all[len(all)*99/100-1]
		t.Logf("upper_99 is %.2f, and the samples' p99 %.2f", got, want)
		if flush[count] != float64(len(all)) || math.Abs(got/want-1) > 0.02 {
			t.Errorf("got %v over %v samples, want %v over %d", got, flush[count], want, len(all))
		}
		return
	}
	t.Fatalf("none of %d attempts fitted into %v", attempts, interval)
}

// sendUnlikeLatencies gives a busy host fast samples and a quiet one slow samples, and returns all in order.
func sendUnlikeLatencies(t *testing.T, hosts []daemon) (all []float64) {
	t.Helper()
	rng := rand.New(rand.NewPCG(3, 99))
	for i, load := range []struct{ datagrams, median float64 }{{60, 2}, {30, 40}, {3, 900}} {
		for range int(load.datagrams) {
			var lines strings.Builder
			for range 50 {
				v := math.Round(1000*load.median*math.Exp(rng.NormFloat64()/2)) / 1000
				fmt.Fprintf(&lines, "latency:%v|ms\n", v)
				all = append(all, v)
			}
			send(t, hosts[i].udp, lines.String())
		}
	}
	slices.Sort(all)
	return all
}

func TestWhatAKilledCentreAcknowledgedCountsOnce(t *testing.T) {
	t.Parallel()
	const interval, reports, count = time.Second, 60, "stats_counts.hits"
	carbon, udp, api := startRecorder(t), ports.UDP(t), ports.TCP(t)
	carbon.takesRepeats.Store(true)
	settings := writeFile(t, t.TempDir(), "agent.toml", fmt.Sprintf("state = %q\nfleet.wait = '2s'", t.TempDir()))
	var centre daemon
	startCentre := func() {
		centre.process = start(t, agentBinary, "-config", settings, "-udp", udp.String(), "-http", api.String(),
			"-graphite", carbon.addr.String(), "-interval", interval.String())
		centre.await(t, accepts(api))
	}
	startCentre()
	rng := rand.New(rand.NewPCG(*seed, 12))
	for sequence := range reports {
		centre.await(t, func() error { return postHit(t, api, sequence) })
		time.Sleep(time.Duration(rng.Int64N(int64(interval / 5))))
		if rng.IntN(6) == 0 {
			centre.kill(t)
			startCentre()
			centre.await(t, func() error { return postHit(t, api, sequence) }) // as if the answer had been lost
		}
	}
	centre.await(t, func() error {
		var total float64
		for _, flush := range carbon.stamped() {
			total += flush[count]
		}
		if total != reports {
			return fmt.Errorf("carbon has %v of %d", total, reports)
		}
		return nil
	})
}

// postHit reports a count of one. It has no time, so it is never late.
func postHit(t *testing.T, centre netip.AddrPort, sequence int) error {
	t.Helper()
	body := strings.NewReader(`{"name":"hits","type":"counter","values":{"count":1}}`)
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, fmt.Sprintf("http://%v/v1/metrics", centre), body)
	if err != nil {
		return err
	}
	request.Header = http.Header{"Weir-Sender": {"web1"}, "Weir-Boot": {"1"}, "Weir-Sequence": {fmt.Sprint(sequence)}}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the centre answered %s", response.Status)
	}
	return nil
}
