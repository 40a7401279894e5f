package agent

import (
	"fmt"
	"slices"
	"testing"

	"weir/internal/ingest"
	"weir/internal/ingest/fleet"
)

func TestARequestThatWasNotReadIsCountedLoggedAndUnhealthy(t *testing.T) {
	withRig(t, "", func(t *testing.T, r *rig) {
		_ = r.ingest(fleet.Origin{}, nil, fmt.Errorf("%w: busy", ingest.ErrNotRead))
		want := []string{"1 request has just been refused: the body was not read: busy"}
		if got := r.health(); !slices.Equal(got, want) || r.stats().Requests.Refused != 1 {
			t.Errorf("health is %q, and the accounts %+v", got, r.stats().Requests)
		}
		same(t, withoutTimes(r.log.Take()), `level=WARN msg="refused a request" error="the body was not read: busy"`)
		r.until(20)
		if got := r.health(); got != nil {
			t.Errorf("two intervals later: %q", got)
		}
	})
}
