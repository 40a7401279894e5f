package graphite

import (
	"math"
	"testing"

	"weir/flush"
	"weir/flush/internal/flushtest"
	"weir/metric"
)

func TestDerivedSeriesDescribeThemselves(t *testing.T) {
	for _, c := range []struct {
		name  string
		point metric.Point
		want  string
	}{
		{"gauge", gauge("net;mtype=rate;unit=Mb/s", 9), "net;mtype=rate;unit=Mb/s 9"},
		{"a unit alone is an ordinary tag", gauge("up;unit=nginx", 1), "stats.gauges.up;unit=nginx 1"},
		{"set", set("users;mtype=gauge;unit=user", 3), "users;mtype=gauge;stat=unique;unit=user 3"},
		{"count", counter("sent;mtype=count;unit=msg;what=sent", 7), `
			sent;mtype=count;unit=msg;what=sent 7
			sent;mtype=rate;unit=msg/s;what=sent 0.7`},
		{"count without a unit", counter("sent;mtype=count;what=sent", 7), `
			sent;mtype=count;what=sent 7
			sent;mtype=rate;unit=1/s;what=sent 0.7`},
		{"idle timer without a unit", flushtest.Timer("rt;mtype=gauge", nil), `
			rt;mtype=count;stat=count;unit=event 0
			rt;mtype=rate;stat=count;unit=event/s 0`},
		{"timer", flushtest.Timer("rt;az=b;mtype=gauge;port=80;unit=ms", []float64{10.5, math.Inf(1)}, 10, 30), `
			rt;az=b;mtype=count;orig_unit=ms;port=80;stat=count;unit=event 2
			rt;az=b;mtype=rate;orig_unit=ms;port=80;stat=count;unit=event/s 0.2
			rt;az=b;mtype=gauge;port=80;stat=min;unit=ms 10
			rt;az=b;mtype=gauge;port=80;stat=max;unit=ms 30
			rt;az=b;mtype=count;port=80;stat=sum;unit=ms 40
			rt;az=b;mtype=gauge;port=80;stat=mean;unit=ms 20
			rt;az=b;mtype=gauge;port=80;stat=median;unit=ms 20
			rt;az=b;mtype=gauge;port=80;stat=std;unit=ms 10
			rt;az=b;mtype=gauge;port=80;stat=mean_99_9;unit=ms 20
			rt;az=b;mtype=gauge;port=80;stat=max_99_9;unit=ms 30
			rt;az=b;mtype=count;port=80;stat=sum_99_9;unit=ms 40
			rt;az=b;mtype=gauge;port=80;stat=mean_top50;unit=ms 30
			rt;az=b;mtype=gauge;port=80;stat=min_top50;unit=ms 30
			rt;az=b;mtype=count;port=80;stat=sum_top50;unit=ms 30
			rt;az=b;bin_max=10.5;mtype=count;orig_unit=ms;port=80;stat=count;unit=event 1
			rt;az=b;bin_max=inf;mtype=count;orig_unit=ms;port=80;stat=count;unit=event 1`},
	} {
		t.Run(c.name, func(t *testing.T) {
			check(t, New(flush.Options{Percentiles: []float64{99.9, -50}}, prefixed(), Tagged), c.want, c.point)
		})
	}
}

func TestMetrics20TakesTheSuffixButNoPrefix(t *testing.T) {
	check(t, New(flush.Options{}, Namespace{Prefix: "p", Gauge: "g", Suffix: "eu"}, Tagged), "temp.eu;mtype=gauge 4", gauge("temp;mtype=gauge", 4))
}
