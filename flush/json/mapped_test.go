package json

import (
	"testing"
	"time"

	"weir/flush"
	"weir/flush/internal/flushtest"
	"weir/internal/series/mapped"
	"weir/metric"
)

func TestAPointWithATTLCoversItsInterval(t *testing.T) {
	plain := flushtest.Point(metric.Counter, "c", 70)
	lasting := flushtest.With(plain, metric.Descriptor{Mapping: &mapped.Options{TTL: time.Hour}})
	lasting.Start, lasting.Time = 1e9, 2e9
	got, _ := New(flush.Options{}).Append(nil, flushtest.Block(lasting))
	want, _ := New(flush.Options{}).Append(nil, flushtest.Block(plain))
	if string(got) != string(want) {
		t.Errorf("got %swant %s", got, want)
	}
}
