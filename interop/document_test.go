package interop

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sort"
	"testing"
	"time"

	sc "cloud.google.com/go/servicecontrol/apiv1/servicecontrolpb"
	"google.golang.org/genproto/googleapis/api/label"
	"google.golang.org/genproto/googleapis/api/metric"
	"google.golang.org/protobuf/encoding/protojson"
)

// envelope is the one part of a document for which Google has no message.
type envelope struct {
	Descriptors []json.RawMessage `json:"metricDescriptors"`
	Sets        []json.RawMessage `json:"metricValueSets"`
}

// row is a value and the descriptor that its document gave it.
type row struct {
	*sc.MetricValue
	descriptor *metric.MetricDescriptor
}

// rows holds the values of each series, by name and labels, as in "hits;env=prod".
type rows map[string][]row

func (r rows) one(t *testing.T, series string) row {
	t.Helper()
	if len(r[series]) != 1 {
		t.Fatalf("%s has the values %v, want one", series, r[series])
	}
	return r[series][0]
}

// expect compares series with their kind, value type, unit and value or count.
func (r rows) expect(t *testing.T, want map[string]string) {
	t.Helper()
	for series, text := range want {
		v := r.one(t, series)
		_, value := typedValue(v.MetricValue)
		got := fmt.Sprintf("%v %v [%s] %v", v.descriptor.MetricKind, v.descriptor.ValueType, v.descriptor.Unit, value)
		if got != text {
			t.Errorf("%s is %q, want %q", series, got, text)
		}
	}
}

func typedValue(v *sc.MetricValue) (metric.MetricDescriptor_ValueType, any) {
	switch v := v.Value.(type) {
	case *sc.MetricValue_BoolValue:
		return metric.MetricDescriptor_BOOL, v.BoolValue
	case *sc.MetricValue_Int64Value:
		return metric.MetricDescriptor_INT64, v.Int64Value
	case *sc.MetricValue_DoubleValue:
		return metric.MetricDescriptor_DOUBLE, v.DoubleValue
	case *sc.MetricValue_StringValue:
		return metric.MetricDescriptor_STRING, v.StringValue
	case *sc.MetricValue_DistributionValue:
		return metric.MetricDescriptor_DISTRIBUTION, v.DistributionValue.Count
	}
	return metric.MetricDescriptor_VALUE_TYPE_UNSPECIFIED, nil
}

// documentSink returns a file, and settings that send documents to it.
func documentSink(t *testing.T) (file, settings string) {
	file = filepath.Join(t.TempDir(), "out.json")
	return file, fmt.Sprintf(`
		[[sink]]
		type = "graphite"
		[[sink]]
		type = "json"
		format = "servicecontrol"
		project = "shop"
		address = %q
		`, file)
}

// documentsIn returns the whole lines that a sink has written so far.
func documentsIn(t *testing.T, file string) [][]byte {
	t.Helper()
	data, err := os.ReadFile(file)
	if !errors.Is(err, os.ErrNotExist) {
		must(t, err)
	}
	return slices.Collect(bytes.Lines(data[:bytes.LastIndexByte(data, '\n')+1]))
}

// documentsOf returns the one flush of all that client sends. The interval is
// a day, so the stop flushes it, and only midnight has to be waited out.
func documentsOf(t *testing.T, settings string, client func(daemon)) [][]byte {
	t.Helper()
	const day = 24 * time.Hour
	if left := time.Until(time.Now().Truncate(day).Add(day)); left < patience {
		time.Sleep(left + time.Second)
	}
	file, sinks := documentSink(t)
	// A recorder would object to two relayed points in one slot, which documents allow.
	graphite, _ := capture(t)
	agent := startAgent(t, graphite, day, settings+sinks)
	client(agent)
	agent.stop(t)
	return documentsIn(t, file)
}

// readDocuments parses with protojson, which refuses unknown fields and
// attachments, and checks the invariants of every value.
func readDocuments(t *testing.T, documents [][]byte) rows {
	t.Helper()
	all := rows{}
	for _, text := range documents {
		var document envelope
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.DisallowUnknownFields()
		must(t, decoder.Decode(&document))
		if !json.Valid(text) {
			t.Errorf("more than one document: %s", text)
		}
		descriptors := map[string]*metric.MetricDescriptor{}
		for _, raw := range document.Descriptors {
			d := new(metric.MetricDescriptor)
			must(t, protojson.Unmarshal(raw, d))
			if descriptors[d.Name] != nil || d.MetricKind == 0 || d.ValueType == 0 {
				t.Errorf("repeated or incomplete descriptor: %s", raw)
			}
			descriptors[d.Name] = d
		}
		seen := map[string]bool{}
		for _, raw := range document.Sets {
			set := new(sc.MetricValueSet)
			must(t, protojson.Unmarshal(raw, set))
			checkSpelling(t, raw)
			d := descriptors[set.MetricName]
			if d == nil {
				t.Fatalf("%s has no descriptor in its document", set.MetricName)
			}
			for _, v := range set.MetricValues {
				series := set.MetricName
				for _, key := range slices.Sorted(maps.Keys(v.Labels)) {
					series += ";" + key + "=" + v.Labels[key]
				}
				id := fmt.Sprint(series, " ", v.StartTime.AsTime(), v.EndTime.AsTime())
				if seen[id] {
					t.Errorf("two values for %s", id)
				}
				seen[id] = true
				checkValue(t, series, row{v, d})
				all[series] = append(all[series], row{v, d})
			}
		}
	}
	return all
}

// checkSpelling refuses what protojson forgives: 64-bit integers as numbers, and times outside UTC.
func checkSpelling(t *testing.T, raw []byte) {
	t.Helper()
	var set struct {
		MetricValues []struct {
			StartTime, EndTime, Int64Value string
			DistributionValue              struct {
				Count        string
				BucketCounts []string
			}
		}
	}
	must(t, json.Unmarshal(raw, &set))
	for _, v := range set.MetricValues {
		for _, text := range []string{v.StartTime, v.EndTime} {
			if _, err := time.Parse("2006-01-02T15:04:05.999999999Z", text); err != nil {
				t.Error(err)
			}
		}
	}
}

func checkValue(t *testing.T, series string, v row) {
	t.Helper()
	if got, _ := typedValue(v.MetricValue); got != v.descriptor.ValueType {
		t.Errorf("%s is %v, but described as %v", series, got, v.descriptor.ValueType)
	}
	for key := range v.Labels {
		if !slices.ContainsFunc(v.descriptor.Labels, func(l *label.LabelDescriptor) bool { return l.Key == key }) {
			t.Errorf("%s: the descriptor lacks the label %s", series, key)
		}
	}
	length := v.EndTime.AsTime().Sub(v.StartTime.AsTime())
	if length < 0 || (length == 0) != (v.descriptor.MetricKind == metric.MetricDescriptor_GAUGE) {
		t.Errorf("%s is a %v that lasts %v", series, v.descriptor.MetricKind, length)
	}
	if d := v.GetDistributionValue(); d != nil {
		for _, rule := range brokenRules(d) {
			t.Errorf("%s breaks the rule that %s: %v", series, rule, d)
		}
	}
}

func brokenRules(d *sc.Distribution) (broken []string) {
	rule := func(holds bool, text string) {
		if !holds {
			broken = append(broken, text)
		}
	}
	rule(d.Count >= 0 && d.SumOfSquaredDeviation >= 0, "count and deviation are not negative")
	rule(d.Count > 0 || d.Mean == 0 && d.SumOfSquaredDeviation == 0, "no samples have no mean or deviation")
	rule(d.Count == 0 || d.Minimum <= d.Mean && d.Mean <= d.Maximum, "the mean is between the extremes")
	rule((d.BucketOption == nil) == (len(d.BucketCounts) == 0), "option and counts are set together")
	edges := bounds(d)
	if d.BucketOption != nil {
		var total int64
		for _, n := range d.BucketCounts {
			rule(n >= 0, "bucket counts are not negative")
			total += n
		}
		rule(total == d.Count, "bucket counts sum to the count")
		rule(len(edges) > 0, "there are at least two buckets")
		rule(len(d.BucketCounts) <= len(edges)+1, "each count has a bucket")
	}
	for i := 1; i < len(edges); i++ {
		rule(edges[i-1] < edges[i], "bounds increase")
	}
	if b := d.GetLinearBuckets(); b != nil {
		rule(b.Width > 0, "the width is positive")
	}
	if b := d.GetExponentialBuckets(); b != nil {
		rule(b.GrowthFactor > 1 && b.Scale > 0, "growth is above 1 and scale above 0")
	}
	for i, e := range d.Exemplars {
		rule(i == 0 || d.Exemplars[i-1].Value < e.Value, "exemplars increase")
		bucket := bucketOf(edges, e.Value)
		rule(len(edges) == 0 || bucket < len(d.BucketCounts) && d.BucketCounts[bucket] > 0, "an exemplar's bucket has samples")
		types := map[string]bool{}
		for _, a := range e.Attachments {
			rule(!types[a.TypeUrl], "an exemplar has one attachment of a type")
			types[a.TypeUrl] = true
		}
	}
	return broken
}

// bounds follows the specification's formulae.
func bounds(d *sc.Distribution) []float64 {
	var edges []float64
	switch option := d.BucketOption.(type) {
	case *sc.Distribution_LinearBuckets_:
		b := option.LinearBuckets
		for i := range b.NumFiniteBuckets + 1 {
			edges = append(edges, b.Offset+float64(i)*b.Width)
		}
	case *sc.Distribution_ExponentialBuckets_:
		b := option.ExponentialBuckets
		for i := range b.NumFiniteBuckets + 1 {
			edges = append(edges, b.Scale*math.Pow(b.GrowthFactor, float64(i)))
		}
	case *sc.Distribution_ExplicitBuckets_:
		edges = option.ExplicitBuckets.Bounds
	}
	return edges
}

func bucketOf(edges []float64, value float64) int {
	return sort.Search(len(edges), func(i int) bool { return value < edges[i] })
}

// summarise works out the distribution of samples, in the buckets of scheme.
func summarise(scheme *sc.Distribution, samples []float64) *sc.Distribution {
	edges := bounds(scheme)
	d := &sc.Distribution{
		Count: int64(len(samples)), Minimum: slices.Min(samples), Maximum: slices.Max(samples),
		BucketOption: scheme.BucketOption, BucketCounts: make([]int64, len(edges)+1),
	}
	for _, x := range samples {
		d.Mean += x
		d.BucketCounts[bucketOf(edges, x)]++
	}
	d.Mean /= float64(len(samples))
	for _, x := range samples {
		d.SumOfSquaredDeviation += (x - d.Mean) * (x - d.Mean)
	}
	return d
}

// expectSamples checks that got describes samples, each in its right bucket.
func expectSamples(t *testing.T, series string, got *sc.Distribution, samples []float64) {
	t.Helper()
	want := summarise(got, samples)
	counts := make([]int64, len(want.BucketCounts)) // trailing zeros may be left out
	copy(counts, got.BucketCounts)
	if got.Count != want.Count || got.Minimum != want.Minimum || got.Maximum != want.Maximum ||
		!near(got.Mean, want.Mean) || !near(got.SumOfSquaredDeviation, want.SumOfSquaredDeviation) ||
		!slices.Equal(counts, want.BucketCounts) {
		t.Errorf("%s is\n%v, want\n%v", series, got, want)
	}
}

// expectScheme checks both the sort of buckets and their parameters.
func expectScheme(t *testing.T, series string, got, want *sc.Distribution) {
	t.Helper()
	if fmt.Sprintf("%T", got.BucketOption) != fmt.Sprintf("%T", want.BucketOption) || !slices.Equal(bounds(got), bounds(want)) {
		t.Errorf("%s has the buckets %v, want %v", series, got.BucketOption, want.BucketOption)
	}
}

// schemes has one of each way to define buckets.
var schemes = map[string]*sc.Distribution{
	"linear": {BucketOption: &sc.Distribution_LinearBuckets_{
		LinearBuckets: &sc.Distribution_LinearBuckets{NumFiniteBuckets: 4, Width: 10, Offset: 5},
	}},
	"exponential": {BucketOption: &sc.Distribution_ExponentialBuckets_{
		ExponentialBuckets: &sc.Distribution_ExponentialBuckets{NumFiniteBuckets: 4, GrowthFactor: 2, Scale: 3},
	}},
	"explicit": {BucketOption: &sc.Distribution_ExplicitBuckets_{
		ExplicitBuckets: &sc.Distribution_ExplicitBuckets{Bounds: []float64{0, 10, 50}},
	}},
}
