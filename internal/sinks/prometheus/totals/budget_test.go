package totals

import (
	"fmt"
	"testing"

	"weir/internal/memory"
	"weir/metric"
)

func newBudgetRig(t *testing.T) *rig {
	r, o := newRig(t), testOptions()
	o.Memory.Allowance = memory.SinkPlan{}.TotalsCost
	r.totals.Configure(o)
	return r
}

func TestSeriesThatTheAgentHoldsNeedNoSpareBytes(t *testing.T) {
	r := newBudgetRig(t)
	for flush := range 20 {
		points := []metric.Point{counter("steady", 1)}
		for i := range 100 {
			p := counter(fmt.Sprintf("once%02d_%02d", flush, i), 1)
			p.Flags |= metric.Once
			points = append(points, p)
		}
		r.flush(points...)
		allowed := r.totals.budget.Allowed()
		if s := r.totals.Stats(); s.LeftOut.Full > 0 || s.Bytes > 2*allowed {
			t.Fatalf("flush %d, which is allowed %d bytes: %+v", flush, allowed, s)
		}
	}
	r.flush(counter("steady", 1))
	r.flush(counter("steady", 1))
	r.expect(r.flush(counter("steady", 1)), "steady_total 23 @230000")
}

func TestRelayedSeriesTakeOnlySpareBytes(t *testing.T) {
	r := newBudgetRig(t)
	r.totals.SetSpare(seriesSize * 3 / 2)
	r.expect(r.flush(relayed(gauge("a", 1), 5), relayed(gauge("b", 1), 5), gauge("c", 1)), "a 1 @5000", "c 1 @10000")
}

func TestALargeHistogramStartsOverWhenTheSpareBytesGo(t *testing.T) {
	r := newBudgetRig(t)
	r.totals.SetSpare(1 << 20)
	var values []float64
	for i := range 1000 {
		values = append(values, float64(1+i*i))
	}
	r.flush(timer("wide", 1, values...))
	if s := latest(r.flush(timer("wide", 1, 5))); s.Count != 1001 {
		t.Fatalf("with room, the count is %d", s.Count)
	}
	if used := r.totals.SetSpare(0); used != 0 {
		t.Errorf("%d spare bytes are still in use", used)
	}
	var counts []uint64
	for p := range r.flush(timer("wide", 1, 5, 6))[0].Points() {
		counts = append(counts, p.Summary.Count)
	}
	if got := fmt.Sprint(counts); got != "[0 2]" {
		t.Errorf("without room, the counts are %s", got)
	}
}
