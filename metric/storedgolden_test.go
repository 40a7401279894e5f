package metric_test

import (
	"bytes"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"weir/flush"
	"weir/flush/graphite"
	"weir/flush/json"
	"weir/flush/servicecontrol"
	"weir/metric"
)

// goldenFile holds goldenPoints. Never write it again: every release must read it.
const goldenFile = "testdata/block-v1.bin"

func goldenPoints() []metric.Point {
	bounds := []float64{-1, 10, math.Inf(1)}
	full := &metric.Descriptor{
		Name: "api/latency", Description: "Time to answer, in µs", Unit: "us", View: "by route", Columns: []string{"route", "zone"},
		Cumulative: true, Buckets: metric.Buckets{Scheme: metric.Linear, Bounds: bounds, Start: -1, Step: 11}, Percentiles: []float64{99.9, -10},
	}
	whole := &metric.Descriptor{Type: metric.Int64, Percentiles: []float64{}}
	folded := &metric.Summary{
		Moments: metric.Moments{Count: 304, Min: -2, Max: 16, Sum: 4794, SumSquares: 76812, Deviation: 1211.875},
		Weight:  608, Bounds: bounds, Bins: []uint64{3, 1, 300},
		Buckets:   []metric.Bucket{{Index: -68864, Count: 3, Sum: -6}, {Count: 1}, {Index: 69056, Count: 300, Sum: 4800}},
		Exemplars: []metric.Exemplar{{Value: 16, Time: 1700000005e9, Attachments: "span_id=7&trace_id=4bf9", Dropped: "user=a"}},
	}
	return []metric.Point{
		{ID: "hits;env=prod", Meta: ";pid=7", Kind: metric.Counter, Descriptor: whole, Int: math.MinInt64 + 1, Value: -0x1p63},
		{ID: "load", Kind: metric.Gauge, Origin: metric.Relayed, Flags: metric.Verbatim | metric.Once, Value: 0.75, Start: -5, Time: 1600000000e9},
		{ID: "up", Kind: metric.Gauge, Descriptor: &metric.Descriptor{Type: metric.Bool, Buckets: metric.Buckets{Scheme: metric.Unknown}}, Value: 1},
		{ID: "api.latency;route=/é", Kind: metric.Timer, Descriptor: full, Summary: folded, Share: 2, Rate: 1.5, HasRate: true, Start: 1699999000e9},
		{ID: "query;mtype=gauge;unit=ms", Kind: metric.Timer, Flags: metric.Millis, Summary: &metric.Summary{Weight: 30, Samples: []float64{7, -1, 2.5}, Bounds: []float64{5}}},
		{ID: "idle", Kind: metric.Timer, Descriptor: full, Summary: new(metric.Summary)},
		{ID: "users", Kind: metric.Set, Origin: metric.Own, Value: math.Inf(1)},
		{ID: "version", Kind: metric.Text, Text: "1.2"},
		{ID: "deploy", Kind: metric.Event, Origin: metric.Relayed, Time: 1700000001e9, Text: "title\nbody"},
	}
}

func blockOf(points ...metric.Point) *metric.Block {
	var snapshot metric.Snapshot
	for i := range points {
		snapshot.Add(&points[i])
	}
	return snapshot.Blocks(metric.Period{
		Start: time.Unix(1700000002, 500), End: time.Unix(1700000009, 999999999), Stamp: time.Unix(1700000010, 0), Interval: 10 * time.Second,
	})[0]
}

func stored(tb testing.TB, b *metric.Block) []byte {
	tb.Helper()
	data, err := b.AppendBinary(nil)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func readGolden(tb testing.TB) []byte {
	tb.Helper()
	data, err := os.ReadFile(goldenFile)
	if err != nil {
		tb.Fatal(err)
	}
	return data
}

func TestVersion1StaysTheSame(t *testing.T) {
	golden, want := readGolden(t), blockOf(goldenPoints()...)
	if got, err := metric.ParseBlock(golden); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read %+v, %v; want %+v", got, err, want)
	}
	if got := stored(t, want); !bytes.Equal(got, golden) {
		t.Errorf("wrote %x, want %x", got, golden)
	}
}

// A stored bucket has only its index, so the grid is a part of the format.
func TestVersion1KeepsItsGrid(t *testing.T) {
	for value, want := range map[float64]int32{math.SmallestNonzeroFloat64: 64, -2: -68864, 1: 68800, 1.5: 68837, math.MaxFloat64: 134335} {
		if got := metric.BucketIndex(value); got != want {
			t.Errorf("%v is in bucket %d, want %d", value, got, want)
		}
	}
}

// extremeSummaries returns what distributions make of the worst that they can be given.
func extremeSummaries() (all []*metric.Summary) {
	add := func(d *metric.Distribution) {
		s := new(metric.Summary)
		d.Summarise(s)
		all = append(all, s)
	}
	finite := []float64{0, math.SmallestNonzeroFloat64, -math.SmallestNonzeroFloat64, math.MaxFloat64, -math.MaxFloat64}
	for _, layout := range []*metric.Layout{{Exact: 1}, {Exact: 99}, {Exact: 1, Bounds: []float64{0, 1}}} {
		for _, values := range [][]float64{nil, finite, append(finite, math.Inf(1), math.Inf(-1), math.NaN())} {
			d := metric.NewDistribution(layout)
			for _, v := range values {
				d.Add(v, v)
				d.Note(metric.Exemplar{Value: v, Time: -1, Attachments: "\xff=%"})
			}
			add(&d)
		}
		for _, count := range []uint64{math.MaxInt64, math.MaxUint64} {
			d := metric.NewDistribution(layout)
			for range 3 {
				d.Merge(&metric.Summary{Moments: metric.Moments{Count: count}, Buckets: []metric.Bucket{{Count: count}}})
				add(&d)
				d.Add(1, 1)
			}
		}
	}
	return all
}

func TestExtremeSummariesAreAccepted(t *testing.T) {
	for _, s := range extremeSummaries() {
		want := blockOf(metric.Point{ID: "t", Kind: metric.Timer, Summary: s})
		if got, err := metric.ParseBlock(stored(t, want)); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%+v came back changed: %v", s, err)
		}
		use(want)
	}
}

func TestUnsoundPointsAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*metric.Point, *metric.Summary){
		"kind":                  func(p *metric.Point, _ *metric.Summary) { p.Kind = metric.Event + 1 },
		"origin":                func(p *metric.Point, _ *metric.Summary) { p.Origin = metric.Routed + 1 },
		"ID":                    func(p *metric.Point, _ *metric.Summary) { p.ID = strings.Repeat("\x80", 300) },
		"type":                  func(p *metric.Point, _ *metric.Summary) { p.Descriptor.Type = metric.GaugeDistribution + 1 },
		"scheme":                func(p *metric.Point, _ *metric.Summary) { p.Descriptor.Buckets.Scheme = metric.Unknown + 1 },
		"samples with buckets":  func(_ *metric.Point, s *metric.Summary) { s.Samples = make([]float64, 9) },
		"count too high":        func(_ *metric.Point, s *metric.Summary) { s.Count++ },
		"count too low":         func(_ *metric.Point, s *metric.Summary) { s.Buckets[0].Count++ },
		"counts that wrap":      func(_ *metric.Point, s *metric.Summary) { s.Buckets[0].Count, s.Buckets[1].Count = math.MaxUint64, 5 },
		"empty bucket":          func(_ *metric.Point, s *metric.Summary) { s.Buckets[0].Count, s.Buckets[1].Count = 0, 4 },
		"index twice":           func(_ *metric.Point, s *metric.Summary) { s.Buckets[2].Index = 0 },
		"index too low":         func(_ *metric.Point, s *metric.Summary) { s.Buckets[0].Index = math.MinInt32 },
		"index too high":        func(_ *metric.Point, s *metric.Summary) { s.Buckets[2].Index = 134400 },
		"index of no float":     func(_ *metric.Point, s *metric.Summary) { s.Buckets[1].Index = 63 },
		"bins above the count":  func(_ *metric.Point, s *metric.Summary) { s.Bins[0]++ },
		"bins without a bound":  func(_ *metric.Point, s *metric.Summary) { s.Bins = append(s.Bins, 0) },
		"a bound without a bin": func(_ *metric.Point, s *metric.Summary) { s.Bins = s.Bins[:2] },
	} {
		p := goldenPoints()[3]
		spoil(&p, p.Summary)
		if _, err := metric.ParseBlock(stored(t, blockOf(p))); err == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestBlocksOfTheWrongLengthOrVersionAreRefused(t *testing.T) {
	golden := readGolden(t)
	for n := range golden {
		if _, err := metric.ParseBlock(golden[:n]); err == nil {
			t.Errorf("accepted %d of %d bytes", n, len(golden))
		}
	}
	if _, err := metric.ParseBlock(append(golden, 0)); err == nil {
		t.Error("accepted a byte too many")
	}
	golden[0] = 3
	const want = "cannot read a block of version 3; this release reads versions 1 and 2"
	if _, err := metric.ParseBlock(golden); err == nil || err.Error() != want {
		t.Errorf("for version 3, got %v", err)
	}
}

func TestWhatCouldNotBeReadIsNotWritten(t *testing.T) {
	for _, d := range []*metric.Descriptor{{Columns: make([]string, 1025)}, {Percentiles: make([]float64, 1025)}} {
		if got, err := blockOf(metric.Point{Descriptor: d}).AppendBinary([]byte("kept")); err == nil || string(got) != "kept" {
			t.Errorf("got %.20q, %v", got, err)
		}
	}
}

// use does all that is ever done with a block.
func use(b *metric.Block) {
	o := flush.Options{Percentiles: []float64{90, -10}, HostTag: "h"}
	for _, naming := range []graphite.Naming{graphite.Tagged, graphite.Dotted, graphite.Carbon2} {
		graphite.New(o, graphite.Namespace{}, naming).Append(nil, b)
	}
	json.New(o).Append(nil, b)
	servicecontrol.New(o).Append(nil, b)
	for p := range b.Points() {
		if p.Kind == metric.Timer {
			d := metric.NewDistribution(&metric.Layout{Exact: 4, Bounds: p.Summary.Bounds})
			d.Merge(p.Summary)
			d.Merge(p.Summary)
			d.Summarise(new(metric.Summary))
		}
	}
}

func FuzzParseBlock(f *testing.F) {
	f.Add(readGolden(f))
	for _, p := range goldenPoints() {
		f.Add(stored(f, blockOf(p)))
	}
	for _, s := range extremeSummaries() {
		f.Add(stored(f, blockOf(metric.Point{ID: "t", Kind: metric.Timer, Summary: s})))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		b, err := metric.ParseBlock(data)
		if err != nil {
			return
		}
		use(b)
		first := stored(t, b)
		if again, err := metric.ParseBlock(first); err != nil || !bytes.Equal(stored(t, again), first) {
			t.Fatalf("%x did not come back: %v", first, err)
		}
	})
}
