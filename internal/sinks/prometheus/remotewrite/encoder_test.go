package remotewrite

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"weir/internal/sinks/prometheus/totals"
	"weir/metric"

	"github.com/golang/snappy"
)

func request(t *testing.T, e *Encoder, b *metric.Block) []byte {
	t.Helper()
	body, _ := e.Append([]byte("before"), b)
	plain, err := snappy.Decode(nil, e.Pack(body))
	if err != nil {
		t.Fatal(err)
	}
	return plain[len("before"):]
}

func TestWireFormat(t *testing.T) {
	const labels = "\x0a\x0d\x0a\x08__name__\x12\x01g" + "\x0a\x0d\x0a\x08instance\x12\x01h"
	sample := func(p metric.Point) string {
		p.ID, p.Time = "g", 300e6
		r := newRig(t)
		return string(request(t, r.encoder, pack(r.now, r.now, p)[0]))
	}
	marker := gauge("")
	marker.Flags = 1 << 1 // stale, as package totals stores it
	if got, want := sample(marker), "\x0a\x2c"+labels+"\x12\x0c\x09\x02\x00\x00\x00\x00\x00\xf0\x7f\x10\xac\x02"; got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	one := metric.BucketIndex(1)
	h := &metric.Summary{Bounds: []float64{1}, Bins: []uint64{0}, Buckets: []metric.Bucket{
		{Index: -one, Count: 1}, {Count: 2}, {Index: one - 2, Count: 3}, {Index: one - 1, Count: 1}, {Index: one + 3, Count: 2},
	}}
	h.Count, h.Sum = 9, 2
	want := "\x0a\x4c" + labels + "\x22\x2c" +
		"\x08\x09" + "\x19\x00\x00\x00\x00\x00\x00\x00\x40" + "\x20\x0c" + "\x30\x02" + // count, sum, schema, zeros
		"\x42\x04\x08\x02\x10\x01" + "\x4a\x01\x02" + // one negative bucket, at 1
		"\x5a\x04\x08\x01\x10\x02" + "\x5a\x04\x08\x06\x10\x01" + "\x62\x03\x06\x03\x02" + // two from -1, a gap of 3, and one more
		"\x78\xac\x02"
	if got := sample(metric.Point{Kind: metric.Timer, Summary: h}); got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestRequestsAreBounded(t *testing.T) {
	r := newRig(t)
	r.encoder = NewEncoder(strings.Repeat("h", 255), true)
	var list strings.Builder
	for i := range 100 {
		fmt.Fprintf(&list, ";k%d=v", i)
	}
	var points []metric.Point
	for i := range 200 {
		p := timer(fmt.Sprint("t", i, list.String()), 1)
		for bound := range 100 {
			p.Summary.Bounds = append(p.Summary.Bounds, float64(bound)/3)
		}
		points = append(points, p)
	}
	const oneSeries = 103 * 1600
	for _, b := range r.flush(points...) {
		if n := len(request(t, r.encoder, b)); n > totals.MaxBlockBytes+oneSeries {
			t.Fatalf("a request has %d bytes", n)
		}
	}
}

func TestMetadataGoesWithNewSeriesAndEveryFiveMinutes(t *testing.T) {
	r, described := newRig(t), timer("t", 5)
	described.Descriptor = &metric.Descriptor{Description: "Waits"}
	const want = "\x1a\x0b\x08\x01\x12\x07c_total" + "\x1a\x05\x08\x02\x12\x01g" + "\x1a\x0b\x08\x01\x12\x07m_total" +
		"\x1a\x14\x08\x03\x12\x09t_seconds\x22\x05Waits"
	for i := 1; i <= 31; i++ {
		b := r.flush(counter("c;k=a"), counter("c;k=b"), gauge("g"), gauge("m;mtype=counter"), described)[0]
		var series []byte
		r.encoder.reader.Each(b, func(s totals.Sample) { series = r.encoder.marshaler.appendSeries(series, &s) })
		got := string(request(t, r.encoder, b)[len(series):])
		if isDue := i == 1 || i == 30; isDue && got != want || !isDue && got != "" {
			t.Errorf("flush %d has the metadata %q", i, got)
		}
	}
}

func TestAGaugeHistogramHasItsResetHintAndType(t *testing.T) {
	r, p := newRig(t), timer("t", 500, 500, 2000)
	p.Descriptor = &metric.Descriptor{Type: metric.GaugeDistribution}
	request, _ := r.encoder.Append(nil, r.flush(p)[0])
	hintThenTime := []byte{14 << 3, 3, 15 << 3}
	typeThenName := []byte("\x08\x04\x12\x09t_seconds")
	if !bytes.Contains(request, hintThenTime) || !bytes.HasSuffix(request, typeThenName) {
		t.Errorf("the request lacks the reset hint or the type: %q", request)
	}
}

func BenchmarkEncode(b *testing.B) {
	const series = 100_000
	var points []metric.Point
	for i := range series {
		id := fmt.Sprintf("shop.endpoint%d;env=prod;route=/a", i)
		if i%10 == 0 {
			points = append(points, timer(id, 3, 5, 8, 13, 21, 34, 55, 89))
		} else {
			points = append(points, counter(id))
		}
	}
	running, now := totals.New(testOptions(), time.Time{}), time.Unix(epoch, 0)
	deltas := pack(now, now.Add(time.Second), points...)
	running.Add(deltas, now)
	samples, encoder := running.Add(deltas, now), NewEncoder("web1", false)
	var request []byte
	b.ReportAllocs()
	for b.Loop() {
		for _, block := range samples {
			request, _ = encoder.Append(request[:0], block)
			request = encoder.Pack(request)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*series), "ns/series")
}
