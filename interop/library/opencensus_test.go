package library

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	ocstats "go.opencensus.io/stats"
	ocview "go.opencensus.io/stats/view"
	octag "go.opencensus.io/tag"

	"weir/metric"
	"weir/stats"
)

// event is what one call records. Its tags may lack any key.
type event struct {
	tags, extra []stats.Tag
	latency     float64
	size        int64
}

func events() (all []event) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(key string, values ...string) []stats.Tag {
		if value := values[random.IntN(len(values))]; value != "" {
			return []stats.Tag{{Key: key, Value: value}}
		}
		return nil
	}
	for range 3000 {
		e := event{
			tags:  slices.Concat(pick("method", "GET", "GET", "PUT", ""), pick("status", "200", "404", "500", ""), pick("pod", "a", "b")),
			extra: pick("status", "", "", "499"), latency: random.NormFloat64()*40 + 50, size: random.Int64N(5000) - 100,
		}
		if random.IntN(10) == 0 {
			e.latency, e.size = 50, 1024 // on a bound
		}
		all = append(all, e)
	}
	return all
}

type definition struct {
	name, measure string
	columns       []string
	aggregation   stats.Aggregation
	buckets       metric.Buckets
	settings      string // the rest of its [[view]]
}

func definitions() []definition {
	both := []string{"method", "status"}
	return []definition{
		{"requests", "latency", both, stats.Count, metric.Buckets{}, `aggregation = "count"`},
		{"total", "size", []string{}, stats.Count, metric.Buckets{}, `aggregation = "count"`},
		{"time", "latency", both, stats.Sum, metric.Buckets{}, `aggregation = "sum"`},
		{"bytes", "size", both[:1], stats.Sum, metric.Buckets{}, "aggregation = \"sum\"\nvalue_type = \"int64\""},
		{"last_latency", "latency", both, stats.LastValue, metric.Buckets{}, `aggregation = "last_value"`},
		{"last_size", "size", both[1:], stats.LastValue, metric.Buckets{}, "aggregation = \"last_value\"\nvalue_type = \"int64\""},
		{"explicit", "latency", both, stats.Distribution, must(metric.ExplicitBuckets([]float64{10, 50, 100, math.Inf(1)})),
			"aggregation = \"distribution\"\nbuckets = [10, 50, 100, inf]"},
		{"linear", "latency", []string{}, stats.Distribution, must(metric.LinearBuckets(4, 20, 10)),
			"aggregation = \"distribution\"\nlinear_buckets = {count = 4, width = 20, offset = 10}"},
		{"exponential", "size", both[:1], stats.Distribution, must(metric.ExponentialBuckets(3, 4, 64)),
			"aggregation = \"distribution\"\nexponential_buckets = {count = 3, growth = 4, scale = 64}"},
	}
}

// rows has a view's numbers by its columns' values. A distribution's are count,
// min, max, mean, standard deviation and buckets.
type rows map[string][]float64

func (want rows) compare(name string, got rows) error {
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Abs(b) }
	if len(want) == 0 || !maps.EqualFunc(got, want, func(a, b []float64) bool { return slices.EqualFunc(a, b, near) }) {
		return fmt.Errorf("the view %s has\n%v\nand in OpenCensus\n%v", name, got, want)
	}
	return nil
}

func (d definition) key(tags map[string]string) string {
	var values []string
	for _, column := range d.columns {
		values = append(values, tags[column])
	}
	return strings.Join(values, ",")
}

// openCensus returns the rows that the events make there, by view.
func openCensus(t *testing.T) map[string]rows {
	latency, size := ocstats.Float64("latency", "", "ms"), ocstats.Int64("size", "", "By")
	for _, d := range definitions() {
		v := &ocview.View{Name: d.name, Measure: map[string]ocstats.Measure{"latency": latency, "size": size}[d.measure]}
		v.Aggregation = map[stats.Aggregation]*ocview.Aggregation{
			stats.Count: ocview.Count(), stats.Sum: ocview.Sum(), stats.LastValue: ocview.LastValue(),
			stats.Distribution: ocview.Distribution(d.buckets.Bounds[:max(len(d.buckets.Bounds)-1, 0)]...),
		}[d.aggregation]
		for _, column := range d.columns {
			v.TagKeys = append(v.TagKeys, octag.MustNewKey(column))
		}
		check(t, ocview.Register(v))
		defer ocview.Unregister(v)
	}
	for _, e := range events() {
		ctx := must(octag.New(t.Context(), upserts(e.tags)...))
		check(t, ocstats.RecordWithTags(ctx, upserts(e.extra), latency.M(e.latency), size.M(e.size)))
	}
	all := map[string]rows{}
	for _, d := range definitions() {
		all[d.name] = rows{}
		for _, row := range must(ocview.RetrieveData(d.name)) {
			tags := map[string]string{}
			for _, tag := range row.Tags {
				tags[tag.Key.Name()] = tag.Value
			}
			all[d.name][d.key(tags)] = openCensusNumbers(row.Data)
		}
	}
	return all
}

func upserts(tags []stats.Tag) (all []octag.Mutator) {
	for _, tag := range tags {
		all = append(all, octag.Upsert(octag.MustNewKey(tag.Key), tag.Value))
	}
	return all
}

func openCensusNumbers(data ocview.AggregationData) (numbers []float64) {
	switch d := data.(type) {
	case *ocview.CountData:
		return []float64{float64(d.Value)}
	case *ocview.SumData:
		return []float64{d.Value}
	case *ocview.LastValueData:
		return []float64{d.Value}
	case *ocview.DistributionData:
		numbers = []float64{float64(d.Count), d.Min, d.Max, d.Mean, math.Sqrt(d.SumOfSquaredDev / float64(d.Count))}
		for _, n := range d.CountPerBucket {
			numbers = append(numbers, float64(n))
		}
	}
	return numbers
}

// measure makes the measures, and returns a function that records an event.
func measure(r *stats.Recorder) func(event) {
	latency, size := must(r.Float64("latency", "", "ms")), must(r.Int64("size", "", "By"))
	return func(e event) {
		ctx := stats.WithTags(context.Background(), e.tags...)
		if e.extra == nil {
			r.Record(ctx, latency.M(e.latency), size.M(e.size))
		} else {
			r.RecordWith(ctx, stats.Extra{Tags: e.extra}, latency.M(e.latency), size.M(e.size))
		}
	}
}

func TestRowsInProcessAgreeWithOpenCensus(t *testing.T) {
	want, r := openCensus(t), stats.New()
	record := measure(r)
	for _, d := range definitions() {
		m, _ := r.Measure(d.measure)
		check(t, r.Register(stats.View{Name: d.name, Measure: m, Columns: d.columns, Aggregation: d.aggregation, Buckets: d.buckets}))
	}
	for _, e := range events() {
		record(e)
	}
	for name := range want {
		got := rows{}
		data, _ := r.Data(name)
		for _, row := range data.Rows {
			numbers := []float64{row.Float64}
			if data.Type == stats.Int64Value {
				numbers = []float64{float64(row.Int64)}
			} else if d := row.Distribution; d != nil {
				numbers = []float64{float64(d.Count), d.Min, d.Max, d.Mean(), d.Std()}
				for _, n := range d.Buckets {
					numbers = append(numbers, float64(n))
				}
			}
			got[strings.Join(row.Values, ",")] = numbers
		}
		check(t, want[name].compare(name, got))
	}
}

func TestRowsInAnAgentAgreeWithOpenCensus(t *testing.T) {
	var views strings.Builder
	for _, d := range definitions() {
		columns := strings.ReplaceAll(fmt.Sprintf("%q", d.columns), " ", ", ")
		fmt.Fprintf(&views, "[[view]]\nmatch = %q\nname = %q\ncolumns = %s\n%s\n", d.measure, d.name, columns, d.settings)
		if d.aggregation != stats.LastValue {
			views.WriteString("cumulative = true\n")
		}
	}
	want, a := openCensus(t), startAgent(t, views.String())
	record, total, sent := measure(a.recorder), definitions()[1], 0
	// Waiting for each part keeps the agent's socket from overflowing on a busy machine.
	for part := range slices.Chunk(events(), 500) {
		for _, e := range part {
			record(e)
		}
		sent += len(part)
		await(t, func() error { return a.compare(total, rows{"": {float64(sent)}}) })
	}
	check(t, a.recorder.Close(t.Context()))
	for _, d := range definitions() {
		await(t, func() error { return a.compare(d, want[d.name]) })
	}
}

func (a agent) compare(d definition, want rows) error {
	var view struct {
		Rows []struct {
			Tags   map[string]string
			Values map[string]float64
		}
	}
	if err := a.get("/v1/views/"+d.name, &view); err != nil {
		return err
	}
	keys := []string{"count"}
	switch d.aggregation {
	case stats.LastValue:
		keys = []string{"value"}
	case stats.Distribution:
		keys = append(keys, "lower", "upper", "mean", "std")
		for _, bound := range d.buckets.Bounds {
			keys = append(keys, "histogram.bin_"+strings.ReplaceAll(fmt.Sprint(bound), "+Inf", "inf"))
		}
	}
	got := rows{}
	for _, row := range view.Rows {
		for _, key := range keys {
			got[d.key(row.Tags)] = append(got[d.key(row.Tags)], row.Values[key])
		}
	}
	return want.compare(d.name, got)
}
