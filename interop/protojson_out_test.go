package interop

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"cloud.google.com/go/monitoring/apiv3/v2/monitoringpb"
	sc "cloud.google.com/go/servicecontrol/apiv1/servicecontrolpb"
	"github.com/DataDog/datadog-go/v5/statsd"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/wrapperspb"
)

// throughSinks hands check what a file sink and an HTTP sink each made of one flush.
func throughSinks(t *testing.T, settings string, client func(daemon), check func(*testing.T, rows)) {
	t.Helper()
	var mu sync.Mutex
	var bodies [][]byte
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if r.Header.Get("X-Team") != "shop" || r.Header.Get("Content-Encoding") != "gzip" || r.Header.Get("Content-Type") != "application/json" {
			t.Errorf("got the headers %v", r.Header)
		}
		unzipped, err := gzip.NewReader(r.Body)
		if err != nil {
			t.Error(err)
			return
		}
		body, err := io.ReadAll(unzipped)
		if err != nil {
			t.Error(err)
		}
		mu.Lock()
		defer mu.Unlock()
		bodies = append(bodies, body)
	}))
	defer server.Close()
	written := documentsOf(t, fmt.Sprintf(`shutdown_timeout = "20s"
		%s
		[[sink]]
		type = "json"
		format = "servicecontrol"
		project = "shop"
		address = %q
		gzip = true
		headers = {X-Team = "shop"}`, settings, server.URL), client)
	mu.Lock()
	posted := bodies
	mu.Unlock()
	t.Run("file", func(t *testing.T) { check(t, readDocuments(t, written)) })
	t.Run("HTTP", func(t *testing.T) { check(t, readDocuments(t, posted)) })
}

// sendPacked uses few datagrams, so that a small socket buffer holds them all.
func sendPacked(t *testing.T, agent daemon, all []string) {
	t.Helper()
	for chunk := range slices.Chunk(all, 200) {
		lines(t, chunk...)(agent.udp)
	}
}

func TestProtojsonReadsEveryKind(t *testing.T) {
	t.Parallel()
	earlier := time.Now().Add(-72 * time.Hour).Truncate(time.Second)
	all := []string{
		"hits:3|c|#env:prod", "hits:2|c|@0.5|#env:prod", "level:10|g", "level:-2.5|g",
		"peers:a|s", "peers:b|s", "peers:a|s", `_e{7,8}:Zürich|"a"\nb|c`,
		"sent.unit=B:30|c", "read.mtype=counter.unit=B:90|g", "sampled:4:6:8|ms|@0.25",
		fmt.Sprintf("web1.load 0.75 %d", earlier.Unix()),
		fmt.Sprintf("jobs:5|c|T%d", earlier.Unix()),
		fmt.Sprintf("twice:1|g|T%d", earlier.Unix()), fmt.Sprintf("twice:2|g|T%d", earlier.Unix()),
	}
	want := map[string]string{
		"hits;env=prod":             "DELTA DOUBLE [1] 7",
		"level":                     "GAUGE DOUBLE [1] 7.5",
		"peers":                     "GAUGE INT64 [1] 2",
		"event":                     "GAUGE STRING [] Zürich\n\"a\"\nb|c",
		"sent;mtype=count;unit=B":   "DELTA DOUBLE [By] 30",
		"read;mtype=counter;unit=B": "CUMULATIVE DOUBLE [By] 90",
		"sampled":                   "DELTA DISTRIBUTION [ms] 3",
		"sampled/events":            "DELTA DOUBLE [1] 12",
		"web1.load":                 "GAUGE DOUBLE [1] 0.75",
		"jobs":                      "DELTA DOUBLE [1] 5",
		"open":                      "GAUGE BOOL [] true",
	}
	// Enough for several documents.
	random := rand.New(rand.NewPCG(*seed, 0))
	for i := range 2000 {
		n := random.IntN(1000)
		all = append(all, fmt.Sprintf("many.series:%d|c|#id:%d", n, i))
		want[fmt.Sprint("many.series;id=", i)] = fmt.Sprint("DELTA DOUBLE [1] ", n)
	}
	throughSinks(t, "", func(agent daemon) {
		sendPacked(t, agent, all)
		post(t, agent, []byte(`{"metricName":"open","metricValues":[{"boolValue":true}]}`), http.StatusOK)
	}, func(t *testing.T, got rows) {
		got.expect(t, want)
		for _, series := range []string{"web1.load", "jobs"} {
			if end := got.one(t, series).EndTime.AsTime(); !end.Equal(earlier) {
				t.Errorf("%s ends at %v, want %v", series, end, earlier)
			}
		}
		if len(got["twice"]) != 2 {
			t.Errorf("two points of one time became %v", got["twice"])
		}
		if len(descriptorsOf(got, "many.series")) < 2 {
			t.Error("the flush fitted into one document")
		}
	})
}

// descriptorsOf has an entry for each document that holds the metric.
func descriptorsOf(got rows, name string) map[proto.Message]bool {
	found := map[proto.Message]bool{}
	for _, values := range got {
		if d := values[0].descriptor; d.Name == name {
			found[d] = true
		}
	}
	return found
}

func TestPercentilesFromBuckets(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(*seed, 1))
	timers := map[string][]float64{"one": {128}, "zeros": {0, 0}, "wide": {1e-30, 1, 1e30}}
	for i := range 1500 { // more than timers.exact_samples
		x := math.Ceil(1000*math.Exp(2+1.5*random.NormFloat64())) / 1000
		signed := x * float64(random.IntN(3)-1)
		timers["many"] = append(timers["many"], x)
		timers["many.signed"] = append(timers["many.signed"], signed)
		if i < 20 {
			timers["few"] = append(timers["few"], x)
			timers["few.signed"] = append(timers["few.signed"], signed)
			timers["negative"] = append(timers["negative"], -x)
		}
	}
	var all []string
	for name, samples := range timers {
		for _, x := range samples {
			all = append(all, fmt.Sprintf("%s:%v|d", name, x))
		}
		slices.Sort(samples)
	}
	throughSinks(t, "", func(agent daemon) { sendPacked(t, agent, all) }, func(t *testing.T, got rows) {
		for name, samples := range timers {
			d := got.one(t, name).GetDistributionValue()
			expectSamples(t, name, d, samples)
			// Every rank, and so every percentile.
			estimates := middles(d)
			if len(estimates) != len(samples) {
				t.Fatalf("%s has %d samples in finite buckets, want %d", name, len(estimates), len(samples))
			}
			for rank, x := range samples {
				if math.Abs(estimates[rank]-x) > 0.01*math.Abs(x) {
					t.Errorf("%s: the buckets put rank %d at %v, want %v within 1%%", name, rank, estimates[rank], x)
				}
			}
			if extra := got[name+"/events"]; extra != nil {
				t.Errorf("%s is not sampled, but has the companion %v", name, extra)
			}
		}
	})
}

// middles returns the middle of each finite bucket, once for each of its samples.
func middles(d *sc.Distribution) (all []float64) {
	edges := bounds(d)
	for i := 1; i < min(len(edges), len(d.BucketCounts)); i++ {
		all = append(all, slices.Repeat([]float64{(edges[i-1] + edges[i]) / 2}, int(d.BucketCounts[i]))...)
	}
	return all
}

func TestProtojsonReadsViews(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(*seed, 2))
	samples := []float64{0, 3, 5, 10, 45, 48, 50} // on bounds
	for range 100 {
		samples = append(samples, float64(random.IntN(60)))
	}
	const big = 1<<53 + 1
	all := []string{fmt.Sprintf("big:%d|c", big), "big:2|c", "slow:1500|ms"}
	var sum float64
	for i, x := range samples {
		all = append(all, fmt.Sprintf("time:%v|ms|#route:a,pod:%d", x, i%3))
		sum += x
	}
	count, last := len(samples), samples[len(samples)-1]
	const total = `cumulative = true, aggregation = `
	want := map[string]string{
		"big":  fmt.Sprint("CUMULATIVE INT64 [1] ", big+2),
		"slow": "DELTA DOUBLE [s] 1.5",
	}
	settings := `view = [
		{match = "big", cumulative = true, aggregation = "sum", value_type = "int64"},
		{match = "slow", aggregation = "sum", unit = "s"},`
	const labels = ";route=a;zone="
	for _, view := range []struct {
		name, keys, shape string
		value             any
	}{
		{"count", total + `"count"`, "CUMULATIVE INT64 [1]", count},
		{"count.delta", `aggregation = "count"`, "DELTA INT64 [1]", count},
		{"sum", total + `"sum"`, "CUMULATIVE DOUBLE [ms]", sum},
		{"sum.int", total + `"sum", value_type = "int64"`, "CUMULATIVE INT64 [ms]", sum},
		{"last", `aggregation = "last_value"`, "GAUGE DOUBLE [ms]", last},
		{"last.int", `aggregation = "last_value", value_type = "int64"`, "GAUGE INT64 [ms]", last},
		{"linear", total + `"distribution", linear_buckets = {count = 4, width = 10, offset = 5}`, "CUMULATIVE DISTRIBUTION [ms]", count},
		{"exponential", total + `"distribution", exponential_buckets = {count = 4, growth = 2, scale = 3}`, "CUMULATIVE DISTRIBUTION [ms]", count},
		{"explicit", `aggregation = "distribution", buckets = [0, 10, 50, inf]`, "DELTA DISTRIBUTION [ms]", count},
	} {
		settings += fmt.Sprintf("\n"+`{match = "time", name = %q, description = "About %[1]s", columns = ["route", "zone"], %s},`, view.name, view.keys)
		want[view.name+labels] = fmt.Sprintf("%s %v", view.shape, view.value)
	}
	throughSinks(t, settings+"]", func(agent daemon) { sendPacked(t, agent, all) }, func(t *testing.T, got rows) {
		got.expect(t, want)
		for name, scheme := range schemes {
			v := got.one(t, name+labels)
			expectScheme(t, name, v.GetDistributionValue(), scheme)
			expectSamples(t, name, v.GetDistributionValue(), samples)
			if v.descriptor.Description != "About "+name {
				t.Errorf("%s has the description %q", name, v.descriptor.Description)
			}
		}
	})
}

func TestCumulativeRowsKeepTheirStart(t *testing.T) {
	t.Parallel()
	file, sinks := documentSink(t)
	agent := startAgent(t, startRecorder(t).addr, time.Second,
		`view = [{match = "time", name = "calls", aggregation = "count", cumulative = true}]`+sinks)
	var got rows
	for total := int64(1); total <= 2; total++ {
		send(t, agent.udp, "time:5|ms")
		agent.await(t, func() error {
			got = readDocuments(t, documentsIn(t, file))
			if calls := got["calls"]; len(calls) == 0 || calls[len(calls)-1].GetInt64Value() != total {
				return fmt.Errorf("got %v, want a total of %d", calls, total)
			}
			return nil
		})
	}
	agent.stop(t)
	calls := readDocuments(t, documentsIn(t, file))["calls"]
	for i, v := range calls[1:] {
		if !proto.Equal(v.StartTime, calls[0].StartTime) || !v.EndTime.AsTime().After(calls[i].EndTime.AsTime()) {
			t.Errorf("%v follows %v, want the same start and a later end", v, calls[i])
		}
	}
}

func TestDatadogGoExemplars(t *testing.T) {
	t.Parallel()
	begin := time.Now()
	span := strings.Repeat("b", 16)
	trace := func(value float64) string { return fmt.Sprintf("%032x", int(value)) }
	throughSinks(t, `
		tags.exemplar = ["trace_id", "span_id", "user"]
		view = [{match = "time", columns = ["route"], buckets = [10, 50]}]`, func(agent daemon) {
		client, err := statsd.New(agent.udp.String(), statsd.WithoutTelemetry())
		must(t, err)
		for _, x := range []float64{70, 30, 20, 5} {
			tags := []string{"route:a", "pod:p1", "user:jörg", "span_id:" + span, "trace_id:" + trace(x)}
			must(t, client.Distribution("time", x, tags, 1))
		}
		must(t, errors.Join(client.Distribution("time", 6, []string{"route:a"}, 1), client.Close()))
	}, func(t *testing.T, got rows) {
		got.expect(t, map[string]string{"time;route=a": "DELTA DISTRIBUTION [1] 5"})
		var values []float64
		for _, e := range got.one(t, "time;route=a").GetDistributionValue().Exemplars {
			values = append(values, e.Value)
			if at := e.Timestamp.AsTime(); at.Before(begin.Add(-time.Second)) || at.After(time.Now()) {
				t.Errorf("the exemplar %v is not from the time of the test", e)
			}
			want := attachments(trace(e.Value), span)
			if len(e.Attachments) != len(want) {
				t.Errorf("got the attachments %v, want %v", e.Attachments, want)
			}
			for _, packed := range e.Attachments {
				a, err := packed.UnmarshalNew()
				must(t, err)
				if !slices.ContainsFunc(want, func(m proto.Message) bool { return proto.Equal(m, a) }) {
					t.Errorf("got the attachment %v, want one of %v", a, want)
				}
			}
		}
		if want := []float64{5, 20, 70}; !slices.Equal(values, want) {
			t.Errorf("got exemplars of %v, want the latest of each bucket, %v", values, want)
		}
	})
}

// attachments returns one of each type.
func attachments(trace, span string) []proto.Message {
	return []proto.Message{
		&monitoringpb.SpanContext{SpanName: "projects/shop/traces/" + trace + "/spans/" + span},
		wrapperspb.String(`{"user":"jörg"}`),
		&monitoringpb.DroppedLabels{Label: map[string]string{"pod": "p1"}},
	}
}
