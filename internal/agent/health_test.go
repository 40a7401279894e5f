package agent

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"weir/internal/inspect/accounts"
)

func TestALossIsUnhealthyUntilAnIntervalHasPassedWithout(t *testing.T) {
	withRig(t, "limits.max_series = 1", func(t *testing.T, r *rig) {
		r.send("a:1|c", "nonsense")
		r.next()
		if r.health() != nil {
			t.Errorf("unhealthy without cause: %q", r.health())
		}
		r.socket.Dropped = 3
		r.send("b:1|c")
		r.next()
		same(t, fmt.Sprint(r.health()),
			"[the kernel has just dropped 3 datagrams 1 sample has just been refused: there are more series than limits.max_series allows]")
		expect(t, string(accounts.Expose(accounts.Document{Stats: r.fullStats()}, false)), "\nweir_healthy 0\n", "\nweir_datagrams_dropped_total 3\n",
			`weir_lines_refused_total{reason="series_limit"} 1`, `weir_sink_up{sink="1",type="graphite",address="-"} 1`)
		r.next()
		if r.health() != nil {
			t.Errorf("still unhealthy: %q", r.health())
		}
		time.Sleep(2 * time.Minute)
		same(t, fmt.Sprint(r.health()), "[nothing has been flushed for 2m0s]")
	})
}

func TestAFloodOfOneFaultHidesNoOther(t *testing.T) {
	withRig(t, "", func(t *testing.T, r *rig) {
		r.send("rare:x|c")
		for i := range 3 {
			time.Sleep(time.Second)
			r.send(strings.Repeat(fmt.Sprint("flood", i, "\n"), 1000))
		}
		all := r.reporter.Refusals()
		if last := all[len(all)-1]; len(all) > 20 || all[0].Line != "flood2" || last.Reason != "bad_value" || last.Sender != "127.0.0.1:5000" {
			t.Errorf("got %+v", all)
		}
	})
}
