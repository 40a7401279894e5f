package servicecontrol

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"weir/flush"
	"weir/flush/internal/flushtest"
	"weir/metric"
)

func encode(o flush.Options, points ...metric.Point) (string, int) {
	text, skipped := New(o).Append(nil, flushtest.Block(points...))
	return string(text), skipped
}

func level(id string) metric.Point { return flushtest.Point(metric.Gauge, id, 1) }
func count(id string) metric.Point { return flushtest.Point(metric.Counter, id, 7) }

func TestDocument(t *testing.T) {
	d := metric.Descriptor{Name: "shop/hits", Description: "Pages \"served\".", Unit: "{req}", Columns: []string{"zone"}}
	got, _ := encode(flush.Options{HostTag: "w", HostPrefix: "p"},
		flushtest.With(count("shop-hits;a=1"), d), level("g"), flushtest.With(count("shop-hits;zone=z"), d))
	const times = `"startTime":"2023-11-14T22:13:22.5Z","endTime":"2023-11-14T22:13:29Z"`
	want := `{"metricDescriptors":[{"name":"p.shop/hits","type":"p.shop/hits","metricKind":"DELTA","valueType":"DOUBLE","unit":"{req}",` +
		`"description":"Pages \"served\".","labels":[{"key":"a"},{"key":"host"},{"key":"zone"}]},` +
		`{"name":"p.g","type":"p.g","metricKind":"GAUGE","valueType":"DOUBLE","unit":"1","labels":[{"key":"host"}]}],` +
		`"metricValueSets":[{"metricName":"p.shop/hits","metricValues":[` +
		`{"labels":{"a":"1","host":"w","zone":""},` + times + `,"doubleValue":7},{"labels":{"host":"w","zone":"z"},` + times + `,"doubleValue":7}]},` +
		`{"metricName":"p.g","metricValues":[{"labels":{"host":"w"},"startTime":"2023-11-14T22:13:29Z","endTime":"2023-11-14T22:13:29Z","doubleValue":1}]}]}` + "\n"
	if got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestPoints(t *testing.T) {
	reading := level("g;mtype=counter;unit=MB")
	reading.Start = 1e9
	sampled := flushtest.Timer("t;a=1", nil, 5)
	sampled.Summary.Weight = 10
	for _, c := range []struct {
		point        metric.Point
		shape, value string
	}{
		{flushtest.Integer(metric.Counter, "c", 1<<53+1), `"DELTA","valueType":"INT64","unit":"1"`, `"int64Value":"9007199254740993"`},
		{flushtest.Running(count("c"), 1), `"CUMULATIVE","valueType":"DOUBLE"`, `"startTime":"2023-11-14T22:13:20Z"`},
		{reading, `"CUMULATIVE","valueType":"DOUBLE","unit":"MBy"`, `{"mtype":"counter","unit":"MB"},"startTime":"1970-01-01T00:00:01Z"`},
		{level("g;mtype=gauge;unit=wid{é"), `"unit":"{wid%7B%C3%A9}"`, `"doubleValue":1`},
		{level("g;unit=B"), `"unit":"1"`, `{"unit":"B"}`},
		{flushtest.With(level("g"), metric.Descriptor{Type: metric.Bool, Unit: "s"}), `"GAUGE","valueType":"BOOL","labels"`, `"boolValue":true`},
		{flushtest.Point(metric.Set, "s", 2.6), `"GAUGE","valueType":"INT64"`, `"int64Value":"3"`},
		{metric.Point{Kind: metric.Text, ID: "v", Text: "\xff"}, `"GAUGE","valueType":"STRING","labels"`, "\"stringValue\":\"\uFFFD\""},
		{metric.Point{Kind: metric.Event, ID: "event", Text: "a\nb"}, `"GAUGE","valueType":"STRING"`, `"stringValue":"a\u000ab"`},
		{flushtest.Timer("t", nil), `"DELTA","valueType":"DISTRIBUTION","unit":"ms"`, `"distributionValue":{"count":"0"}}`},
		{flushtest.Relayed(count("c"), 0), `"DELTA"`, `"startTime":"2020-09-13T12:26:30Z","endTime":"2020-09-13T12:26:40Z"`},
		{flushtest.Relayed(count("c"), time.Second), `"DELTA"`, `"startTime":"2020-09-13T12:26:39Z"`},
		{flushtest.Running(sampled, 0), `"type":"t/events","metricKind":"CUMULATIVE","valueType":"DOUBLE","unit":"1"`,
			`"t/events","metricValues":[{"labels":{"a":"1"},"startTime":"2023-11-14T22:13:20Z","endTime":"2023-11-14T22:13:29Z","doubleValue":10}`},
	} {
		if got, _ := encode(flush.Options{}, c.point); !strings.Contains(got, c.shape) || !strings.Contains(got, c.value) {
			t.Errorf("got %swant %s and %s", got, c.shape, c.value)
		}
	}
}

func TestDistributions(t *testing.T) {
	linear, _ := metric.LinearBuckets(2, 10, 0)
	exponential, _ := metric.ExponentialBuckets(2, 10, 1)
	timer := func(b metric.Buckets, values ...float64) metric.Point {
		return flushtest.With(flushtest.Timer("t", b.Bounds, values...), metric.Descriptor{Buckets: b})
	}
	for want, point := range map[string]metric.Point{
		`{"count":"2","mean":2,"minimum":1,"maximum":3,"sumOfSquaredDeviation":2}`:                          timer(metric.Buckets{Scheme: metric.Unknown}, 1, 3),
		`"linearBuckets":{"numFiniteBuckets":2,"width":10,"offset":0},"bucketCounts":["1","0","1","1"]}`:    timer(linear, -1, 10, 20),
		`"exponentialBuckets":{"numFiniteBuckets":2,"growthFactor":10,"scale":1},"bucketCounts":["0","1"]}`: timer(exponential, 1),
		`"explicitBuckets":{"bounds":[5]},"bucketCounts":["1","2"]}`:                                        flushtest.Timer("t", []float64{5}, 1, 5, 6),
		`"scale":128},"bucketCounts":["0","1"]}`:                                                            flushtest.Timer("t", []float64{math.Inf(1)}, 128),
		`"explicitBuckets":{"bounds":[0,5e-324]},"bucketCounts":["0","2"]}`:                                 flushtest.Timer("t", nil, 0, 0),
		`"mean":0.1,`: flushtest.Timer("t", nil, 0.1, 0.1, 0.1),
	} {
		if got, _ := encode(flush.Options{}, point); !strings.Contains(got, want) {
			t.Errorf("got %swant %s", got, want)
		}
	}
}

func TestExemplars(t *testing.T) {
	const span = `{"@type":"type.googleapis.com/google.monitoring.v3.SpanContext","spanName":"projects/`
	const text = `{"@type":"type.googleapis.com/google.protobuf.StringValue","value":`
	for x, want := range map[metric.Exemplar]string{
		{}:                                    ``,
		{Attachments: "span_id=7&trace_id=a"}: span + `shop/traces/a/spans/7"}`,
		{Attachments: "trace_id=a&trace_project=p&u=%FF"}: span + `p/traces/a/spans/0000000000000000"},` + text + `"{\"u\":\"` + "\uFFFD" + `\"}"}`,
		{Attachments: "span_id=7&trace_id=a%2Fb"}:         text + `"{\"span_id\":\"7\",\"trace_id\":\"a/b\"}"}`,
		{Dropped: "b=1&a=%zz&b=2"}:                        `{"@type":"type.googleapis.com/google.monitoring.v3.DroppedLabels","label":{"a":"%zz","b":"2"}}`,
	} {
		p := flushtest.Timer("t", nil, 5)
		x.Value, x.Time = 5, 2e9
		p.Summary.Exemplars = []metric.Exemplar{{Value: 5, Time: 1e9, Attachments: "older=1"}, x}
		want = `"exemplars":[{"value":5,"timestamp":"1970-01-01T00:00:02Z","attachments":[` + want + `]}]}`
		if got, _ := encode(flush.Options{Project: "shop"}, p); !strings.Contains(got, want) {
			t.Errorf("got %swant %s", got, want)
		}
	}
}

func TestWhatOverflowsIsLeftOutAndCounted(t *testing.T) {
	if got, skipped := encode(flush.Options{}, flushtest.Point(metric.Counter, "c", math.Inf(1)), flushtest.Timer("t", nil, 1e308, 1e308)); got != "" || skipped != 2 {
		t.Errorf("got %q with %d skipped, want nothing with 2", got, skipped)
	}
	if got, skipped := encode(flush.Options{}, flushtest.Timer("t", nil, -1e200, 1e200)); !strings.Contains(got, `"maximum":1e+200,"explicitBuckets"`) || skipped != 1 {
		t.Errorf("got %s with %d skipped, want only the deviation left out", got, skipped)
	}
}

func TestPointsOfOneTimeAreMovedApart(t *testing.T) {
	p := flushtest.Relayed(count("c"), 0)
	got, _ := encode(flush.Options{}, p, p, p)
	for _, end := range []string{"40Z", "40.000000001Z", "40.000000002Z"} {
		if want := `"startTime":"2020-09-13T12:26:30Z","endTime":"2020-09-13T12:26:` + end; strings.Count(got, want) != 1 {
			t.Errorf("got %swant once %s", got, want)
		}
	}
}

func TestANameKeepsItsShape(t *testing.T) {
	counter, bytes, seconds := shape{metric.Counter, delta, doubleType, "1"}, shape{metric.Gauge, gauge, doubleType, "By"}, shape{metric.Gauge, gauge, doubleType, "s"}
	r := newRegistry(5)
	for range 2 {
		got := fmt.Sprintln(r.claim("a", counter), r.claim("a", seconds), r.claim("a", bytes), r.claim("a", shape{metric.Gauge, gauge, int64Type, "By"}),
			r.claim("a/gauge", counter), r.claim("late", bytes))
		if want := "a a/gauge a/gauge/By a/gauge/By/gauge/int64 a/gauge/counter late/gauge/By/gauge/double\n"; got != want || len(r.shapes) != 5 {
			t.Errorf("got  %swant %swith 5 names kept, not %d", got, want, len(r.shapes))
		}
	}
}

// The points are those that grow the most: short, each with its own descriptor.
func TestSizeBound(t *testing.T) {
	var spread []float64
	for i := range 32 {
		spread = append(spread, math.Ldexp(1, i))
	}
	for _, p := range []metric.Point{
		count(""), {Kind: metric.Text}, flushtest.Timer("", nil, -1.2345678912345e-100), flushtest.Timer("", nil, 1, 2.001), flushtest.Timer("", nil, spread...),
	} {
		if p.Summary != nil {
			p.Summary.Weight = 100.0 / 3
		}
		var snapshot metric.Snapshot
		for i := range 4000 {
			p.ID = string([]byte{byte('0' + i/64), byte('<' + i%64)})
			p.ID = strings.ReplaceAll(p.ID, ";", "-")
			snapshot.Add(&p)
		}
		period := flushtest.Block(p).Period
		period.Start, period.End = period.Start.Add(1), period.End.Add(1)
		b := snapshot.Blocks(period)[0]
		if text, _ := New(flush.Options{}).Append(nil, b); len(text) > 48*b.Size() || len(text) > 3<<19 || len(text) < b.Size() {
			t.Errorf("a block of %d bytes, of kind %v, became %d", b.Size(), p.Kind, len(text))
		}
	}
}

func BenchmarkAppend(b *testing.B) { flushtest.Benchmark(b, New(flush.Options{})) }
