package obsolete

import (
	"fmt"
	"testing"

	"weir/internal/resolve/mapping"
	"weir/internal/series/mapped"
	"weir/metric"
)

func TestChangesToTheDefaultsConcernOnlyUnmappedSeries(t *testing.T) {
	outlines := func(observer mapped.Observer, exportsAll bool) []Outline {
		file := &mapping.File{Defaults: mapped.Options{Observer: observer}, Rules: []mapping.Rule{{Match: "a.*", Name: "x_$1"}}}
		all, err := Outlines([]*mapping.File{file}, exportsAll)
		if err != nil {
			t.Fatal(err)
		}
		return all
	}
	before := History{}.With(outlines(mapped.Summary, true))
	d := &metric.Descriptor{Description: mapping.DefaultHelp, Mapping: &mapped.Options{Observer: mapped.Summary}}
	for _, c := range []struct {
		observer   mapped.Observer
		exportsAll bool
		want       [3]Verdict
	}{
		{mapped.Summary, true, [3]Verdict{Current, Current, Current}},
		{mapped.Histogram, true, [3]Verdict{Current, Current, Obsolete}},
		{mapped.Summary, false, [3]Verdict{Current, Obsolete, Obsolete}},
	} {
		j := NewJudge(before.With(outlines(c.observer, c.exportsAll)))
		got := [3]Verdict{j.Verdict(metric.Timer, "x_b", d), j.Verdict(metric.Counter, "c", d), j.Verdict(metric.Timer, "t", d)}
		if got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestAHistoryForgetsItsOldestRules(t *testing.T) {
	var h History
	for i := range maxFormer {
		h = append(h, Rule{Outline: Outline{Sent: fmt.Sprint(i)}})
	}
	h = h.With([]Outline{{Sent: "a"}}).With([]Outline{{Sent: "b"}})
	if got := fmt.Sprint(len(h), " ", h[0].Sent, h[1].Sent, h[len(h)-1].Sent); got != "20001 ba19998" {
		t.Errorf("got %s", got)
	}
	if h = h.Settled(); len(h) != 1 || h.HasChanges() {
		t.Errorf("got %v", h)
	}
}
