package exposition

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"

	"weir/tags"
)

type entry struct {
	Family
	metrics []Metric
}

func family(name string, kind Type, metrics ...Metric) entry {
	return entry{Family{Name: name, Type: kind}, metrics}
}

func expectPage(t *testing.T, format Format, page []entry, want string, leftOut int) {
	t.Helper()
	var out bytes.Buffer
	e := NewEncoder(&out, format)
	for _, f := range page {
		e.Family(&f.Family)
		for _, m := range f.metrics {
			e.Metric(&m)
		}
	}
	err := e.Close()
	if err != nil || out.String() != want || e.LeftOut() != leftOut {
		t.Errorf("%v, with %d left out and the error %v:\n%s\n%q\nwant:\n%s", format, e.LeftOut(), err, &out, &out, want)
	}
}

func trace(id string, value float64, seconds int64) Exemplar {
	return Exemplar{[]tags.Tag{{Key: "trace_id", Value: id}}, value, seconds * 1e9}
}

func TestEachTypeAsText(t *testing.T) {
	page := []entry{
		{Family{"a_bytes_total", "One \"two\"\n\\\xff", "bytes", Counter}, []Metric{
			{Labels: ";e=;k=a\x1a3B\"\\\n\xffü", Value: 1e6, Exemplars: []Exemplar{trace("old", 1, 1), trace("new", 2, 2)}},
		}},
		family("empty", Gauge),
		{Family{Name: "g", Unit: "bytes", Type: Gauge}, []Metric{{Value: math.Inf(-1)}, {Labels: ";k=v", Value: 0.25}}},
		family("h", Histogram, Metric{Labels: ";k=v", Count: 4, Sum: 9.5, Bounds: []float64{0.5, 1}, Bins: []uint64{1, 2}, Exemplars: []Exemplar{
			trace("a", 1, 3), trace(strings.Repeat("ü", 121), 0.1, 3), trace("b", 7, 0), trace("\x00", 0.1, 3),
		}}),
		family("s", Summary, Metric{Count: 2, Sum: 3, Quantiles: []Quantile{{0.5, math.NaN()}, {1, 2}}}),
	}
	expectPage(t, Text, page, `# HELP a_bytes_total One "two"\n\\�
# TYPE a_bytes_total counter
a_bytes_total{k="a;\"\\\n�ü"} 1000000
# TYPE g gauge
g -Inf
g{k="v"} 0.25
# TYPE h histogram
h_bucket{k="v",le="0.5"} 1
h_bucket{k="v",le="1"} 3
h_bucket{k="v",le="+Inf"} 4
h_sum{k="v"} 9.5
h_count{k="v"} 4
# TYPE s summary
s{quantile="0.5"} NaN
s{quantile="1"} 2
s_sum 3
s_count 2
`, 0)
	expectPage(t, OpenMetrics, page, `# TYPE a_bytes counter
# UNIT a_bytes bytes
# HELP a_bytes One \"two\"\n\\�
a_bytes_total{k="a;\"\\\n�ü"} 1000000 # {trace_id="new"} 2 2.000
# TYPE g gauge
g -Inf
g{k="v"} 0.25
# TYPE h histogram
h_bucket{k="v",le="0.5"} 1
h_bucket{k="v",le="1.0"} 3 # {trace_id="a"} 1 3.000
h_bucket{k="v",le="+Inf"} 4 # {trace_id="b"} 7
h_sum{k="v"} 9.5
h_count{k="v"} 4
# TYPE s summary
s{quantile="0.5"} NaN
s{quantile="1.0"} 2
s_sum 3
s_count 2
# EOF
`, 0)
}

func TestOpenMetricsLeavesOutTheValuesThatItForbids(t *testing.T) {
	expectPage(t, OpenMetrics, []entry{
		family("0bad", Gauge, Metric{}),
		family("c_total", Counter, Metric{Value: -1}, Metric{Labels: ";k=v", Value: math.NaN()}),
		family("g", GaugeHistogram, Metric{Count: 1, Sum: -2, Bounds: []float64{-1}, Bins: []uint64{1}}),
		family("h", Histogram, Metric{Count: 1, Sum: -2}, Metric{Labels: ";k=v", Count: 1, Sum: 2, Bounds: []float64{-1}, Bins: []uint64{0}}),
		family("s", Summary, Metric{Count: 2, Sum: -3, Quantiles: []Quantile{{0.5, -5}, {0.9, 2}}}),
	}, `# TYPE g gaugehistogram
g_bucket{le="-1.0"} 1
g_bucket{le="+Inf"} 1
g_gsum -2
g_gcount 1
# TYPE h histogram
h_bucket{le="+Inf"} 1
h_bucket{k="v",le="-1.0"} 0
h_bucket{k="v",le="+Inf"} 1
# TYPE s summary
s{quantile="0.9"} 2
s_count 2
# EOF
`, 3)
}

func TestNamesThatClashOnlyInOpenMetrics(t *testing.T) {
	one := Metric{Value: 1}
	expectPage(t, OpenMetrics, []entry{
		family("_total", Counter, one),
		family("a", Gauge, one), family("a_m", Counter, one), family("a_total", Counter, one),
		family("b_created_total", Counter, one), family("b_m", Gauge, one), family("b_total", Counter, one),
		family("c", Summary, one), family("c_count_total", Counter, one), family("c_created", Gauge, one),
		family("d_total", Counter, one), family("d_total_total", Counter, one),
	}, `# TYPE _total unknown
_total 1
# TYPE a gauge
a 1
# TYPE a_m unknown
a_m 1
# TYPE a_total unknown
a_total 1
# TYPE b_created counter
b_created_total 1
# TYPE b_m gauge
b_m 1
# TYPE b_total unknown
b_total 1
# TYPE c summary
c_sum 0
c_count 0
# TYPE c_count_total unknown
c_count_total 1
# TYPE d counter
d_total 1
# TYPE d_total_total unknown
d_total_total 1
# EOF
`, 1)
}

// The interop suite has Prometheus's own parsers read protobuf.
func TestProtobuf(t *testing.T) {
	const zero, two = "\x00\x00\x00\x00\x00\x00\x00\x00", "\x00\x00\x00\x00\x00\x00\x00\x40"
	expectPage(t, Protobuf, []entry{
		family("c", Counter, Metric{Labels: ";k=\xff", Value: 2, Created: 3e9 + 4}),
		family("empty", Gauge),
		family("h", Histogram, Metric{Native: &Native{Schema: 3}}, Metric{
			Count: 4, Sum: 2, Bounds: []float64{2}, Bins: []uint64{3}, Native: &Native{Positive: []NativeBucket{{-1, 3}, {2, 1}}},
		}),
	}, "\x22\x0a\x01c\x18\x00"+"\x22\x1b\x0a\x08\x0a\x01k\x12\x03\uFFFD"+"\x1a\x0f\x09"+two+"\x1a\x04\x08\x03\x10\x04"+
		"\x60\x0a\x01h\x18\x04"+
		"\x22\x20\x3a\x1e\x08\x00\x11"+zero+"\x28\x06\x31"+zero+"\x38\x00"+"\x62\x04\x08\x00\x10\x00"+ // an empty span
		"\x22\x37\x3a\x35\x08\x04\x11"+two+"\x1a\x0b\x08\x03\x11"+two+"\x28\x00\x31"+zero+"\x38\x00"+
		"\x62\x04\x08\x01\x10\x01"+"\x62\x04\x08\x04\x10\x01"+"\x6a\x02\x06\x03", 0)
}

func TestClassicAndNativeHistogramsShareNoMessage(t *testing.T) {
	const header, empty = "\x0a\x01h\x18\x04", "\x08\x00\x11\x00\x00\x00\x00\x00\x00\x00\x00"
	expectPage(t, Protobuf, []entry{family("h", Histogram, Metric{Native: &Native{ZeroThreshold: 2}}, Metric{})},
		"\x21"+header+"\x22\x1a\x3a\x18"+empty+"\x28\x00\x31\x00\x00\x00\x00\x00\x00\x00\x40\x38\x00"+
			"\x14"+header+"\x22\x0d\x3a\x0b"+empty, 0)
}

// A receiver notes its largest write, and fails if it has an error.
type receiver struct {
	total, largest int
	err            error
}

func (r *receiver) Write(part []byte) (int, error) {
	r.total, r.largest = r.total+len(part), max(r.largest, len(part))
	return len(part), r.err
}

func write(e *Encoder, m *Metric) {
	e.Metric(m)
	if e.IsFull() {
		_ = e.Flush() // Close returns it too
	}
}

func testHistogram() *Metric {
	return &Metric{
		Labels: ";env=prod;route=/a\x1a3Bb", Count: 12, Sum: 1.25, Created: 1e18, Exemplars: []Exemplar{trace("4bf92f3577b34da6", 0.3, 1e9)},
		Bounds: []float64{0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10}, Bins: []uint64{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1},
		Native: &Native{Schema: 3, Positive: []NativeBucket{{-9, 3}, {-8, 3}, {-2, 3}, {4, 3}}},
	}
}

func TestAHugeFamilyIsStreamedWithoutAllocating(t *testing.T) {
	for _, format := range Formats() {
		out, m := new(receiver), testHistogram()
		e := NewEncoder(out, format)
		e.Family(&Family{Name: "h", Type: Histogram})
		allocations := testing.AllocsPerRun(1, func() {
			for range 10_000 {
				write(e, m)
			}
		})
		if allocations > 0 || out.total < 4*maxMessage || out.largest > maxMessage+flushSize {
			t.Errorf("%v: %v allocations, and writes of %+v", format, allocations, *out)
		}
	}
}

func TestAFailedWriteEndsThePage(t *testing.T) {
	out := &receiver{err: io.ErrClosedPipe}
	e := NewEncoder(out, Text)
	e.Family(&Family{Name: "h", Type: Histogram})
	for range 1000 {
		write(e, testHistogram())
	}
	err := e.Close()
	if !errors.Is(err, io.ErrClosedPipe) || out.total != out.largest {
		t.Errorf("got %v after writes of %+v", err, *out)
	}
}

// BenchmarkPage has ten series to a family, and one histogram in ten series.
func BenchmarkPage(b *testing.B) {
	const series = 100_000
	var families []Family
	for i := range series / 10 {
		families = append(families, Family{Name: fmt.Sprintf("shop_endpoint%05d_total", i), Help: "Requests that were served."})
	}
	for i := 0; i < len(families); i += 10 {
		families[i].Type = Histogram
	}
	m := testHistogram()
	m.Value, m.Exemplars = 1234, nil
	for _, format := range Formats() {
		b.Run(format.String(), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				e := NewEncoder(io.Discard, format)
				for i := range series {
					if i%10 == 0 {
						e.Family(&families[i/10])
					}
					write(e, m)
				}
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*series), "ns/series")
		})
	}
}
