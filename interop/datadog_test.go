package interop

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"testing"
	"time"

	"github.com/DataDog/datadog-go/v5/statsd"
)

// Whatever the client aggregates by itself, whisper must end up with the same values.
func TestDatadogGo(t *testing.T) {
	t.Parallel()
	for name, options := range map[string][]statsd.Option{
		"defaults":       nil,
		"no aggregation": {statsd.WithoutClientSideAggregation()},
		"packed values":  {statsd.WithExtendedClientSideAggregation(), statsd.WithCardinality(statsd.CardinalityLow)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := startCarbon(t)
			end := store(t, c, func(to netip.AddrPort) { sendDatadog(t, to, options) }, points{
				"stats_counts.hits;az=b;env=prod":           8,
				"stats.hits;az=b;env=prod":                  2,
				"stats_counts.hits":                         1,
				"stats.gauges.level;az=b;env=prod":          12.5,
				"stats.sets.peers.count;az=b;env=prod":      2,
				"stats.timers.query.count;az=b;env=prod":    500,
				"stats.timers.query.median;az=b;env=prod":   250.5,
				"stats.timers.query.upper_90;az=b;env=prod": 450,
				"stats.timers.size.mean;az=b;env=prod":      384,
				"stats.timers.skew.lower":                   -2.5,
				"stats.timers.skew.sum":                     1.5,
			})

			// The client keeps samples at random. Each is 1, so their sum tells how many.
			kept := c.fetch(t, "stats.timers.sampled.sum;az=b;env=prod", end)
			c.expect(t, end, points{"stats.timers.sampled.count;az=b;env=prod": 2 * kept})
		})
	}
}

func sendDatadog(t *testing.T, to netip.AddrPort, options []statsd.Option) {
	t.Helper()
	client, err := statsd.New(to.String(), options...)
	must(t, err)
	tags := []string{"env:prod", "az:b"}
	must(t, errors.Join(
		client.Incr("hits", tags, 1),
		client.Count("hits", 8, []string{"az:b", "env:prod"}, 1),
		client.Decr("hits", tags, 1),
		client.Incr("hits", nil, 1),
		client.Gauge("level", 3, tags, 1),
		client.Gauge("level", 12.5, tags, 1),
		client.Set("peers", "db:5432", tags, 1),
		client.Set("peers", "db:5433", tags, 1),
		client.Set("peers", "db:5432", tags, 1),
		client.Histogram("size", 256, tags, 1),
		client.Histogram("size", 512, tags, 1),
		client.Distribution("skew", -2.5, nil, 1),
		client.Distribution("skew", 4, nil, 1),
	))
	// Enough to span datagrams even when packed.
	for i := range 500 {
		must(t, client.Timing("query", time.Duration(i+1)*time.Millisecond, tags, 1))
	}
	for range 100 {
		must(t, client.Distribution("sampled", 1, tags, 0.5))
	}
	must(t, client.Close())
}

func TestDatadogGoChecksAndTimestamps(t *testing.T) {
	t.Parallel()
	c := startCarbon(t)
	earlier := time.Now().Add(-2 * time.Minute).Truncate(time.Second)
	later := earlier.Add(7 * time.Second)
	store(t, c, func(to netip.AddrPort) {
		client, err := statsd.New(to.String())
		must(t, err)
		tags := []string{"role:primary"}
		must(t, errors.Join(
			client.ServiceCheck(&statsd.ServiceCheck{
				Name: "db.up", Status: statsd.Critical, Hostname: "db1", Tags: tags, Message: "no route\nm: retry",
			}),
			client.ServiceCheck(&statsd.ServiceCheck{
				Name: "db.up", Status: statsd.Warn, Hostname: "db1", Tags: tags, Timestamp: earlier,
			}),
			client.SimpleServiceCheck("cache.up", statsd.Ok),
			client.GaugeWithTimestamp("temp", 21.5, tags, 1, earlier),
			client.GaugeWithTimestamp("temp", -4, tags, 1, later),
			client.Gauge("temp", 19, tags, 1),
			client.CountWithTimestamp("jobs", 5, tags, 1, earlier),
			client.Count("jobs", 8, tags, 1),
			client.Close(),
		))
	}, points{
		"stats.gauges.db.up;host=db1;role=primary": 2,
		"stats.gauges.cache.up":                    0,
		"stats.gauges.temp;role=primary":           19,
		"stats_counts.jobs;role=primary":           8,
	})
	c.expect(t, earlier, points{
		"stats.gauges.db.up;host=db1;role=primary": 1,
		"stats.gauges.temp;role=primary":           21.5,
		"stats_counts.jobs;role=primary":           5,
	})
	c.expect(t, later, points{"stats.gauges.temp;role=primary": -4})
}

func TestDatadogGoEvents(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "out.json")
	agent := startAgent(t, startRecorder(t).addr, time.Second, fmt.Sprintf(`
		sink = [{type = "graphite"}, {type = "json", address = %q}]`, file))

	// The lengths in an event's header count bytes, and its text may look like fields.
	const title, text = "Déployé: v2|beta", "Zürich is \"live\"\nsee |#ops|p:normal"
	at := time.Now().Add(-time.Hour).Truncate(time.Second).UTC()
	client, err := statsd.New(agent.udp.String())
	must(t, err)
	must(t, errors.Join(
		client.Event(&statsd.Event{
			Title: title, Text: text, Timestamp: at, Hostname: "web1", Tags: []string{"env:prod", "canary"},
			Priority: statsd.Low, AlertType: statsd.Success, SourceTypeName: "deployer", AggregationKey: "v2",
		}),
		client.SimpleEvent("restarted", "by hand"),
		client.SimpleServiceCheck("db.up", statsd.Critical),
		client.Gauge("level", 3, nil, 1),
		client.Close(),
	))

	// A gauge repeats, which shows that the others had the chance to.
	var got map[string][]jsonLine
	agent.await(t, func() error {
		got = readJSON(t, file)
		if len(got["level"]) < 3 || len(got["event"]) < 2 || len(got["db.up"]) < 1 {
			return fmt.Errorf("%d gauges, %d events and %d checks", len(got["level"]), len(got["event"]), len(got["db.up"]))
		}
		return nil
	})
	agent.stop(t)
	got = readJSON(t, file)

	if checks := got["db.up"]; len(checks) != 1 || checks[0].Type != "gauge" || checks[0].Values["value"] != 2 {
		t.Errorf("the service check was flushed as %+v, want one gauge of 2", checks)
	}
	if len(got["event"]) != 2 {
		t.Fatalf("got the events %+v, want two", got["event"])
	}
	events := map[string]jsonLine{}
	for _, event := range got["event"] {
		event.Values = nil
		events[event.Title] = event
	}
	want := jsonLine{
		Name: "event", Type: "event", Title: title, Text: text, Start: at, End: at,
		Tags: map[string]string{"env": "prod", "canary": "true", "host": "web1"},
		Meta: map[string]string{"priority": "low", "alert_type": "success", "source": "deployer", "aggregation_key": "v2"},
	}
	if !reflect.DeepEqual(events[title], want) {
		t.Errorf("got the event\n%+v, want\n%+v", events[title], want)
	}
	if simple := events["restarted"]; simple.Text != "by hand" || len(simple.Tags) != 0 || time.Since(simple.End).Abs() > 2*patience {
		t.Errorf("got the simple event %+v, want its text, no tags and the present time", simple)
	}
}

// jsonLine is what a JSON sink writes for a series or an event.
type jsonLine struct {
	Name, Type, Title, Text string
	Tags, Meta              map[string]string
	Start, End              time.Time
	Values                  map[string]float64
}

// readJSON returns the whole lines that a JSON sink has written so far, by name.
func readJSON(t *testing.T, file string) map[string][]jsonLine {
	t.Helper()
	data, err := os.ReadFile(file)
	if !errors.Is(err, os.ErrNotExist) {
		must(t, err)
	}
	byName := map[string][]jsonLine{}
	for text := range bytes.Lines(data[:bytes.LastIndexByte(data, '\n')+1]) {
		var line jsonLine
		must(t, json.Unmarshal(text, &line))
		byName[line.Name] = append(byName[line.Name], line)
	}
	return byName
}
