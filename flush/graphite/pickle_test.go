package graphite

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"weir/flush"
	"weir/flush/internal/flushtest"
	"weir/metric"
)

func TestPickleBytes(t *testing.T) {
	e := NewPickle(flush.Options{}, legacy(), Tagged)
	got, skipped := e.Append([]byte("before"), flushtest.Block(gauge("g;k=é", 0.5), gauge("inf", math.Inf(1)), gauge("n", -2)))
	const stamp = "J\x0a\xf1\x53\x65"
	want := "before\x00\x00\x00\x4d\x80\x02](" +
		"X\x13\x00\x00\x00stats.gauges.g;k=é" + stamp + "G\x3f\xe0\x00\x00\x00\x00\x00\x00\x86\x86" +
		"X\x0e\x00\x00\x00stats.gauges.n" + stamp + "J\xfe\xff\xff\xff\x86\x86e."
	if string(got) != want || skipped != 1 {
		t.Errorf("skipped %d\n got %q\nwant %q", skipped, got, want)
	}
	if got, _ := e.Append(nil, flushtest.Block(gauge("nan", math.NaN()))); len(got) > 0 {
		t.Errorf("a block without values gave %q", got)
	}
}

func TestPickleCutsABlockIntoWholeMessages(t *testing.T) {
	var points []metric.Point
	for i := range 100 {
		points = append(points, flushtest.Timer(fmt.Sprint(strings.Repeat("n", 200), i), nil, 1, 2))
	}
	block := flushtest.Block(points...)
	lines, _ := New(flush.Options{}, legacy(), Tagged).Append(nil, block)
	rest, _ := NewPickle(flush.Options{}, legacy(), Tagged).Append(nil, block)
	var messages, paths int
	for ; len(rest) > 0; messages++ {
		message := rest[4:][:binary.BigEndian.Uint32(rest)]
		if len(message) > messageSize+1000 || !bytes.HasPrefix(message, []byte(listStart)) || !bytes.HasSuffix(message, []byte(listEnd)) {
			t.Fatalf("message %d has %d bytes, or is not whole", messages, len(message))
		}
		paths, rest = paths+bytes.Count(message, []byte("stats.timers.")), rest[4+len(message):]
	}
	if want := bytes.Count(lines, []byte("\n")); messages < 3 || paths != want {
		t.Errorf("%d messages have %d paths, want several with %d", messages, paths, want)
	}
}

func TestPickleDoesNotAllocate(t *testing.T) {
	flushtest.CheckAllocations(t, NewPickle(flush.Options{}, legacy(), Tagged))
}

func BenchmarkPickle(b *testing.B) {
	flushtest.Benchmark(b, NewPickle(flush.Options{Percentiles: []float64{90}}, legacy(), Tagged))
}
