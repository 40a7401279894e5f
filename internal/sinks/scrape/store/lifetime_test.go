package store

import (
	"testing"

	"weir/internal/sinks/retention"
	"weir/metric"
)

// A scrape comes less often than a flush, and would otherwise miss the series.
func TestASeriesThatIsFlushedOnlyWithSamplesOutlastsAPause(t *testing.T) {
	r := newRig(t, func(o *Options) { o.MayPause[metric.Timer] = true })
	r.flush(timerOf("t", nil, 1, 1))
	for range 6 {
		r.flush()
	}
	r.flush(timerOf("t", nil, 1, 2))
	if got := r.first().Count; got != 2 {
		t.Errorf("the count is %d, want 2", got)
	}
	r.now = r.now.Add(retention.MaxSilence)
	r.flush()
	if got := r.Stats().Series; got != 0 {
		t.Errorf("%d series are left after a long silence", got)
	}
}
