package main

import (
	"strings"
	"testing"
	"time"

	"weir/flush"
	"weir/internal/sinks"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/prometheus/totals"
)

func TestStatusDescribesScrapes(t *testing.T) {
	s := sinks.Stats{Totals: &totals.Stats{Series: 3}, Scrapes: new(kind.Scrapes)}
	if got := describeScrapes(s); got != "3 series, 0 scrapes" {
		t.Errorf("before the first, got %q", got)
	}
	s.Totals.LeftOut.Clash = 4
	s.Scrapes = &kind.Scrapes{Served: 2, Last: time.Date(2027, 1, 15, 8, 0, 0, 0, time.UTC), LastSeconds: 0.25}
	if got := describeScrapes(s); got != "3 series, 2 scrapes, the last at 08:00:00 in 0.25 s, 4 points left out (clash)" {
		t.Errorf("got %q", got)
	}
}

func TestStatusSpellsOneInTheSingular(t *testing.T) {
	held := &totals.Stats{Series: 1, LeftOut: totals.LeftOut{Negative: 1}}
	var got strings.Builder
	printSink(&got, sinks.Stats{Number: 1, Type: "scrape", Address: "a", Totals: held, Scrapes: &kind.Scrapes{Served: 1}})
	printSink(&got, sinks.Stats{Number: 2, Type: "json", Address: "b", Stats: flush.Stats{Delivered: 1}})
	printRemovedSinks(&got, sinks.Removed{Queued: 1})
	const want = "sink 1\tscrape a: 1 series, 1 scrape, the last at 00:00:00 in 0.00 s, 1 point left out (negative)\n" +
		"sink 2\tjson b: 1 point delivered, 0 queued, 0 discarded\n" +
		"removed sinks: 1 point queued, 0 discarded\n"
	if got.String() != want {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}
