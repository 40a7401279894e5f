package document

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func set(values string) string      { return `{"metricName":"m","metricValues":[` + values + `]}` }
func dist(fields string) string     { return set(`{"distributionValue":{` + fields + `}}`) }
func attach(list string) string     { return dist(`"exemplars":[{"attachments":[` + list + `]}]`) }
func flat(kind, rest string) string { return `{"name":"m","type":"` + kind + `",` + rest + `}` }

func described(fields, values string) string {
	return `{"metricValueSets":[` + set(values) + `],"metricDescriptors":[{"type":"m",` + fields + `}]}`
}

// show writes what is not zero in each value.
func show(values []Value) string {
	var lines []string
	for _, v := range values {
		line, d := v.Name+" "+v.Kind.String(), v.Descriptor
		add := func(label string, x any) {
			if s := fmt.Sprint(x); s != "" && s != "0" && s != "[]" && s != "false" {
				line += " " + label + "=" + s
			}
		}
		add("tags", v.Tags)
		add("meta", v.Meta)
		add("unit", d.Unit)
		add("about", d.Description)
		add("type", d.Type)
		add("cumulative", d.Cumulative)
		add("number", v.Number)
		add("int", v.Int)
		add("text", v.Text)
		if !v.End.IsZero() {
			add("end", v.End.Format(time.RFC3339Nano))
		}
		if h := v.Histogram; h != nil {
			line += " " + []string{"automatic", "explicit", "linear", "exponential", "unknown"}[d.Buckets.Scheme]
			add("bounds", d.Buckets.Bounds)
			add("counts", h.Counts)
			add("weight", h.Weight)
			if h.Count > 0 {
				add("moments", h.Moments)
			}
			add("exemplars", h.Exemplars)
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "; ")
}

func goodBodies() [][2]string {
	one := flat("counter", `"values":{"count":1,"rate":0.1}`)
	const span = `{"@type":"type.googleapis.com/google.monitoring.v3.SpanContext","spanName":`
	const text = `{"@type":"type.googleapis.com/google.protobuf.StringValue","value":`
	return [][2]string{
		{`{} [] {"metricValueSets":null}`, ``},
		{"\xef\xbb\xbf" + one + "\r\n[ " + one + " ,\n" + one + "]", `m counter number=1; m counter number=1; m counter number=1`},
		{set(`{"int64Value":"9007199254740993"},{"int64Value":-9.007199254740993e15}`),
			`m counter type=1 number=9.007199254740992e+15 int=9007199254740993; m counter type=1 number=-9.007199254740992e+15 int=-9007199254740993`},
		{set(`{"int64Value":1e3},{"int64Value":"1500e-2"},{"int64Value":-0.0}`), `m counter type=1 number=1000 int=1000; m counter type=1 number=15 int=15; m counter type=1`},
		{`{"metric_values":[{"double_value":"1.5","int64_value":null,"labels":{"a":"\ud83d\ude00\\ud800"},"end_time":"2027-01-15T09:00:00.5+01:00"}],"metric\u005fname":"m"}`,
			`m counter tags=[{a 😀\ud800}] number=1.5 end=2027-01-15T08:00:00.5Z`},
		{set(`{"boolValue":true},{"stringValue":"x"}`), `m gauge type=2 number=1; m text text=x`},
		{described(`"metricKind":3,"valueType":"DOUBLE","unit":"MB/s","description":"d","labels":[{"key":"k"}],"launch_stage":"GA"`, `{"doubleValue":2}`),
			`m counter unit=MBy/s about=d cumulative=true number=2`},
		{described(`"metricKind":"GAUGE","unit":"1"`, `{"doubleValue":2},{"distributionValue":{}}`), `m gauge unit=1 number=2; m timer unit=1 automatic`},
		{`{"metricDescriptors":[{"name":"m","unit":"furlong"}]}` + set(`{"doubleValue":2}`), `m counter unit=furlong number=2`},
		{dist(`"count":"2","mean":2,"minimum":1,"maximum":3,"sumOfSquaredDeviation":2,"linearBuckets":{"numFiniteBuckets":2,"width":2},"bucketCounts":["0",1,"1"]`),
			`m timer linear bounds=[0 2 4 +Inf] counts=[0 1 1 0] weight=2 moments={2 1 3 4 10 2}`},
		{dist(`"minimum":4,"bucketCounts":[],"exponentialBuckets":{"numFiniteBuckets":1,"growthFactor":2,"scale":3}`), `m timer exponential bounds=[3 6 +Inf] counts=[0 0 0]`},
		{dist(`"linearBuckets":{"width":1,"offset":5}`), `m timer explicit bounds=[5 +Inf] counts=[0 0]`},
		{dist(`"count":2,"mean":2,"maximum":4,"sumOfSquaredDeviation":8`), `m timer unknown weight=2 moments={2 0 4 4 16 8}`},
		{dist(`"count":2,"mean":5,"minimum":0,"maximum":0,"sumOfSquaredDeviation":2`), `m timer unknown weight=2 moments={2 4 6 10 52 2}`},
		{dist(`"count":2,"minimum":1,"maximum":3`), `m timer unknown weight=2 moments={2 1 3 4 8 0}`},
		{dist(`"count":2,"explicitBuckets":{"bounds":[0,5e-324]},"bucketCounts":[0,2]`), `m timer automatic counts=[0 2 0] weight=2 moments={2 0 0 0 0 0}`},
		{`{"metricValueSets":[{"metricName":"m/events","metricValues":[{"doubleValue":10},{"doubleValue":3,"labels":{"a":"b"}}]},` + dist(`"count":1,"mean":2`) + `]}`,
			`m/events counter tags=[{a b}] number=3; m timer unknown weight=10 moments={1 2 2 2 4 0}`},
		{attach(span + `"projects/p/traces/t/spans/s"},` + text + `"{\"a b\":\"c\"}"},{"@type":"x/google.monitoring.v3.DroppedLabels","label":{"k":"v"}}`),
			`m timer automatic exemplars=[{0 0 a+b=c&span_id=s&trace_id=t&trace_project=p k=v}]`},
		{attach(span + `"projects/-/traces/t/spans/000"},` + text + `"{\"a\":1}"}`), `m timer automatic exemplars=[{0 0 trace_id=t&value=%7B%22a%22%3A1%7D }]`},
		{attach(span + `"odd"},{"id":[1],"@type":"t"}`), `m timer automatic exemplars=[{0 0 span_name=odd&t=%7B%22%40type%22%3A%22t%22%2C%22id%22%3A%5B1%5D%7D }]`},
		{flat("counter", `"tags":{"a":"b"},"meta":{"c":"d"},"unit":"B","cumulative":true,"values":{"count":9007199254740993}`),
			`m counter tags=[{a b}] meta=[{c d}] unit=By type=1 cumulative=true number=9.007199254740992e+15 int=9007199254740993`},
		{flat("gauge", `"values":{"value":true}`) + flat("set", `"values":{"count":3}`), `m gauge type=2 number=1; m set number=3`},
		{flat("text", `"values":{"value":"x"}`) + flat("event", `"title":"a","text":"b","values":{}`), "m text text=x; m event text=a\nb"},
		{flat("timer", `"values":{"count":0,"count_ps":0}`), `m timer automatic`},
		{flat("timer", `"values":{"count":20,"sum":4,"mean":2,"lower":1,"upper":3,"std":1,"sum_squares_99_9":1,"lower_top10":3,"histogram.bin_1_5":1},"exemplars":[{"value":3,"time":"1970-01-01T00:00:01Z","attachments":{"a":"b"}}]`),
			`m timer explicit bounds=[1.5 +Inf] counts=[1 1] weight=20 moments={2 1 3 4 10 2} exemplars=[{3 1000000000 a=b }]`},
		{flat("timer", `"values":{"count":2,"sum":0,"mean":0,"lower":-1,"upper":1,"std":1}`), `m timer unknown weight=2 moments={2 -1 1 0 2 2}`},
	}
}

func TestParse(t *testing.T) {
	for _, c := range goodBodies() {
		body := []byte(c[0])
		values, err := Parse(body)
		clear(body)
		if got := show(values); err != nil || got != c[1] {
			t.Errorf("%s\n got %s, %v\nwant %s", c[0], got, err, c[1])
		}
	}
}

func TestValuesHavePathsAndShareDescriptors(t *testing.T) {
	values, err := Parse([]byte(set(`{"doubleValue":1}`) + described(`"unit":""`, `{"int64Value":1},{"doubleValue":2}`)))
	if err != nil {
		t.Fatal(err)
	}
	if got := values[2].Path; got != "[1].metricValueSets[0].metricValues[1]" {
		t.Errorf("path %s", got)
	}
	if values[0].Descriptor != values[2].Descriptor || values[0].Descriptor == values[1].Descriptor {
		t.Error("descriptors must be shared exactly where they are equal")
	}
}

func BenchmarkParse(b *testing.B) {
	body := []byte(strings.Repeat(flat("counter", `"tags":{"env":"prod"},"end":"2027-01-15T08:00:10Z","values":{"count":7}`)+"\n", maxValues))
	b.SetBytes(int64(len(body)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Parse(body); err != nil {
			b.Fatal(err)
		}
	}
}
