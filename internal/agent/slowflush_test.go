package agent

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"weir/internal/process/logging"
	"weir/listener"
)

// slowRig has flushes and writes that take virtual time, and a queue far smaller than a flush.
type slowRig struct {
	rig
	flushTime, writeTime time.Duration
	statsCalls           int
}

const slowRigGauges = 50_000

// Stats is called twice in a flush: before the queues are cut to their size, and after the sweep.
func (r *slowRig) Stats() listener.Stats {
	r.statsCalls++
	if r.statsCalls%2 == 0 {
		time.Sleep(r.flushTime)
	}
	return listener.Stats{}
}

func (r *slowRig) Write(text []byte) (int, error) {
	time.Sleep(r.writeTime)
	return r.stdout.Write(text)
}

func startSlowRig(t *testing.T, flushTime, writeTime time.Duration) *slowRig {
	time.Sleep(time.Until(time.Unix(1_800_000_000, 0)))
	r := &slowRig{flushTime: flushTime, writeTime: writeTime}
	var err error
	r.pipeline, err = newPipeline(settings(t, "sink = [{type = 'graphite', queue_size = '64KiB'}]"), []source{r}, r, logging.New(&r.log, slog.LevelInfo))
	if err != nil {
		t.Fatal(err)
	}
	for i := range slowRigGauges {
		r.send(fmt.Sprintf("level.of.tank%d:1|g", i))
	}
	return r
}

// runFor flushes for a while, stops, and returns how many gauges each stamp has.
func (r *slowRig) runFor(length time.Duration) map[string]int {
	ctx, cancel := context.WithTimeout(context.Background(), length)
	defer cancel()
	r.run(ctx)
	r.stop()
	gauges := map[string]int{}
	for line := range strings.Lines(r.stdout.Take()) {
		if strings.HasPrefix(line, "stats.gauges.level.") {
			gauges[strings.Fields(line)[2]]++
		}
	}
	return gauges
}

func expectWholeFlushes(t *testing.T, got map[string]int, stamps ...int) {
	t.Helper()
	want := map[string]int{}
	for _, stamp := range stamps {
		want[fmt.Sprint(1_800_000_000+stamp)] = slowRigGauges
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAFlushThatOutlastsItsIntervalIsStillDelivered(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startSlowRig(t, 12*time.Second, 100*time.Millisecond)
		expectWholeFlushes(t, r.runFor(40*time.Second), 10, 20, 30, 40)
	})
}

func TestAStopJustAfterAFlushDeliversBoth(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startSlowRig(t, 0, 100*time.Millisecond)
		expectWholeFlushes(t, r.runFor(10*time.Second+time.Millisecond), 10, 20)
	})
}

func TestASlowSinkDoesNotDelayQuickFlushes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startSlowRig(t, 2*time.Second, 5*time.Second)
		ctx, cancel := context.WithTimeout(t.Context(), 35*time.Second)
		defer cancel()
		r.run(ctx)
		if got, want := *r.flushedAt.Load(), time.Unix(1_800_000_030, 0); !got.Equal(want) {
			t.Errorf("the last flush began at %v, want %v", got, want)
		}
		r.stop()
		time.Sleep(r.writeTime) // for the write that the stop left behind
	})
}

func TestAStopWaitsOnlyASecondForASinkThatHangs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := startSlowRig(t, 0, time.Hour)
		r.runFor(11 * time.Second)
		if got, want := *r.flushedAt.Load(), time.Unix(1_800_000_012, 0); !got.Equal(want) {
			t.Errorf("the last flush began at %v, want %v", got, want)
		}
		if got, want := time.Now(), time.Unix(1_800_000_017, 0); !got.Equal(want) {
			t.Errorf("the stop ended at %v, want %v", got, want)
		}
		time.Sleep(r.writeTime) // for the write that the stop left behind
	})
}
