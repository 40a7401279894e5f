package page

import (
	"reflect"
	"strings"
	"testing"

	"weir/flush"
	"weir/internal/sinks/prometheus/totals"
)

func TestPatternShowsWhatNamesShareOnce(t *testing.T) {
	for _, c := range []struct {
		names []string
		want  *pattern
	}{
		{[]string{"stats.hits;k=v", "stats_counts.hits;k=v"}, nil},
		{[]string{"a", "b", "c", "d"}, nil},
		{
			[]string{"t.api.count;a=1;b=/x", "t.api.count_ps;a=1;b=/x", "t.api.count_90;a=1;b=/x", "t.api.count.bin_5;a=1;b=/x"},
			&pattern{"t.api.", ";a=1;b=/x", []string{"count", "count_ps", "count_90", "count.bin_5"}},
		},
		{
			[]string{"t.count.web1.eu", "t.sum.web1.eu", "t.upper.web1.eu", "t.web1.eu"},
			&pattern{"t.", ".eu", []string{"count.web1", "sum.web1", "upper.web1", "web1"}},
		},
		{
			[]string{"api;stat=min;unit=ms;z=1", "api;stat=max;unit=ms;z=1", "api;stat=count;unit=req;z=1", "api;z=1"},
			&pattern{"api", ";z=1", []string{";stat=min;unit=ms", ";stat=max;unit=ms", ";stat=count;unit=req", ""}},
		},
		{
			[]string{`x_s_bucket{a="1,\"2",le="1",z=""}`, `x_s_bucket{a="1,\"2",le="+Inf",z=""}`, `x_s_sum{a="1,\"2",z=""}`, `x_s_count{a="1,\"2",z=""}`},
			&pattern{"x_s_", `{a="1,\"2",z=""}`, []string{`bucket{le="1"}`, `bucket{le="+Inf"}`, "sum", "count"}},
		},
		{
			[]string{"metric=x stat=a  h=1", "metric=x stat=b  h=1", "metric=x stat=c  h=1", "metric=x stat=d  h=1"},
			&pattern{"", " metric=x h=1", []string{" stat=a", " stat=b", " stat=c", " stat=d"}},
		},
	} {
		var lines []Line
		for _, name := range c.names {
			lines = append(lines, Line{Name: name})
		}
		if got := patternOf(lines); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%q: got %q, want %q", c.names, got, c.want)
		}
	}
}

func TestEveryReasonOfASinkHasWords(t *testing.T) {
	for _, counts := range []reflect.Type{reflect.TypeFor[flush.Discards](), reflect.TypeFor[totals.LeftOut]()} {
		for _, field := range reflect.VisibleFields(counts) {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			if !field.Anonymous && sinkReasons()[name] == "" {
				t.Errorf("%s of %s has no words", field.Name, counts)
			}
		}
	}
}
