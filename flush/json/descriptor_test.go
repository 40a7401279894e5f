package json

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"

	"weir/flush"
	"weir/flush/internal/flushtest"
	"weir/metric"
)

func TestDescriptors(t *testing.T) {
	gauge, counter := flushtest.Point(metric.Gauge, "g;a=1", 1), flushtest.Point(metric.Counter, "c", 70)
	noted := flushtest.Timer("t", nil, 5)
	noted.Summary.Exemplars = []metric.Exemplar{{Value: 5, Time: 1e9, Attachments: "z=%FF&trace_id=a%22b", Dropped: "user=x+y"}}
	reading := metric.Point{Kind: metric.Gauge, ID: "g;mtype=counter", Start: 1e9}
	for want, point := range map[string]metric.Point{
		`"values":{"value":9007199254740993}}`:            flushtest.Integer(metric.Gauge, "g", 1<<53+1),
		`"values":{"count":-9007199254740993,`:            flushtest.Integer(metric.Counter, "c", -1<<53-1),
		`"values":{}}`:                                    flushtest.With(flushtest.Point(metric.Gauge, "g", math.Inf(1)), metric.Descriptor{Type: metric.Int64}),
		`"values":{"value":true}}`:                        flushtest.With(gauge, metric.Descriptor{Type: metric.Bool}),
		`"type":"text"`:                                   {Kind: metric.Text, ID: "v"},
		`"values":{"value":"a\u000a\"` + "\uFFFD" + `"}}`: {Kind: metric.Text, ID: "v", Text: "a\n\"\xff"},
		`"tags":{"a":"1","b":""},`:                        flushtest.With(gauge, metric.Descriptor{Columns: []string{"b", "a", "b"}}),
		`"unit":"MB/s"`:                                   flushtest.With(gauge, metric.Descriptor{Unit: "MBy/s"}),
		`"unit":"kBy.h"`:                                  flushtest.With(gauge, metric.Descriptor{Unit: "kBy.h"}),
		`"type":"timer","unit":""`:                        flushtest.With(noted, metric.Descriptor{Unit: "1"}),
		`"type":"gauge","unit":"B"`:                       flushtest.With(flushtest.Point(metric.Gauge, "g;mtype=gauge;unit=B", 1), metric.Descriptor{Unit: "s"}),
		`"start":"2023-11-14T22:13:22.5Z","end":"2023-11-14T22:13:29Z","values"`:                                                                       reading,
		`"start":"2023-11-14T22:13:20Z","end":"2023-11-14T22:13:29Z","cumulative":true,"values":{"count":70,"rate":2}}`:                                flushtest.Running(counter, 2),
		`"cumulative":true,"values":{"count":70}}`:                                                                                                     flushtest.Running(counter, 0),
		`"start":"2020-09-13T12:26:36Z","end":"2020-09-13T12:26:40Z","values":{"count":1,"count_ps":0.25,`:                                             flushtest.Relayed(noted, 4*time.Second),
		`},"exemplars":[{"value":5,"time":"1970-01-01T00:00:01Z","attachments":{"trace_id":"a\"b","z":"` + "\uFFFD" + `"},"dropped":{"user":"x y"}}]}`: noted,
	} {
		if got, _ := New(flush.Options{}).Append(nil, flushtest.Block(point)); !strings.Contains(string(got), want) || !json.Valid(got) {
			t.Errorf("got %swant JSON with %s", got, want)
		}
	}
}
