package otlp_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"weir/internal/memory"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/otlp"
	"weir/internal/sinks/otlp/message"
	"weir/internal/testkit"
	"weir/metric"

	"github.com/VictoriaMetrics/easyproto"
)

// flushEach gives a sink a flush a minute, and returns the values of the series "a", with "end"
// for the end of its stream. A nil point is a flush without it. Nothing is delivered.
func flushEach(t *testing.T, settings string, points ...*metric.Point) (values []string, request []byte) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		cfg := testkit.Settings(t, settings)
		setup := kind.Setup{Sink: cfg.Sinks[0], Agent: cfg, Hostname: "h"}
		totals := otlp.Kind{}.NewTotals(setup, memory.SinkPlan{Totals: math.MaxInt64})
		for _, p := range points {
			start := time.Now()
			time.Sleep(time.Minute)
			var snapshot metric.Snapshot
			if p != nil {
				snapshot.Add(p)
			}
			snapshot.Add(&metric.Point{ID: "other", Kind: metric.Gauge})
			period := metric.Period{Start: start, End: time.Now(), Stamp: time.Now(), Interval: time.Minute}
			for _, b := range totals.Add(snapshot.Blocks(period), time.Now()) {
				values = append(values, valuesOfA(b)...)
				if request == nil {
					request, _ = otlp.Kind{}.NewEncoder(setup).Append(nil, b)
				}
			}
		}
	})
	return values, request
}

func valuesOfA(b *metric.Block) (values []string) {
	for p := range b.Points() {
		value, _ := message.Describe(p)
		if p.Flags&message.Ended != 0 {
			value = "end"
		}
		if p.ID == "a" {
			values = append(values, value)
		}
	}
	return values
}

func TestASumThatIsNotMonotonicTakesDecrements(t *testing.T) {
	for _, c := range []struct {
		keys        string
		want        []string
		isMonotonic bool
	}{
		{"", []string{"0", "2", "2", "3"}, true},
		{", monotonic = false", []string{"0", "2", "-3", "-2"}, false},
		{", monotonic = false, temporality = 'delta'", []string{"2", "-5", "1"}, false},
	} {
		for _, descriptor := range []*metric.Descriptor{nil, {Type: metric.Int64}} {
			count := func(n int64) *metric.Point {
				return &metric.Point{ID: "a", Kind: metric.Counter, Value: float64(n), Int: n, Descriptor: descriptor}
			}
			got, field := flushEach(t, fmt.Sprintf("sink = [{type = 'otlp'%s}]", c.keys), count(2), count(-5), count(1))
			for _, number := range []uint32{1, 2, 2, 7} { // down to the first metric's Sum
				field, _, _ = easyproto.GetMessageData(field, number)
			}
			isMonotonic, _, _ := easyproto.GetBool(field, 3)
			if !slices.Equal(got, c.want) || len(field) == 0 || isMonotonic != c.isMonotonic {
				t.Errorf("with %q: got %v and monotonic %v, want %v and %v", c.keys, got, isMonotonic, c.want, c.isMonotonic)
			}
		}
	}
}

func TestAStreamOutlastsAPauseIfIdleSeriesAreNotFlushed(t *testing.T) {
	count := &metric.Point{ID: "a", Kind: metric.Counter, Value: 2}
	points := append([]*metric.Point{count, nil, count}, make([]*metric.Point, 11)...)
	for setting, want := range map[string][]string{
		"counters.expire = '0s'": {"0", "2", "4", "end"},
		"gauges.expire = '0s'":   {"0", "2", "end", "0", "2", "end"},
	} {
		got, _ := flushEach(t, setting+"\nsink = [{type = 'otlp'}]", points...)
		if !slices.Equal(got, want) {
			t.Errorf("with %s: got %v, want %v", setting, got, want)
		}
	}
}
