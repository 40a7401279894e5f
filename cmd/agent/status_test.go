package main

import (
	"testing"
	"time"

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
