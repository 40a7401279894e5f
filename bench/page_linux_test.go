package main

import (
	"flag"
	"io"
	"strings"
	"testing"
)

func TestAPageMustHaveEverySeriesAndItsTotal(t *testing.T) {
	const page = "#\nshop_hits{a=\"1\"} 1\nshop_hits{a=\"2\"} 1\nshop_latency_count{a=\"0\"} 1\n"
	load := pageLoad{series: 3, timerEvery: 4}
	for text, isRight := range map[string]bool{
		page:                                   true,
		strings.Replace(page, "} 1", "} 2", 1): false,
		strings.Replace(page, "_count", "_sum", 1): false,
	} {
		err := load.check([]byte(text))
		if (err == nil) != isRight {
			t.Errorf("got %v for\n%s", err, text)
		}
	}
}

func TestTheExportersPlan(t *testing.T) {
	p, err := parseFlags([]string{"-exporter"}, "bench", flag.ContinueOnError, io.Discard)
	got := strings.Join(append(names(p.daemons, daemonName), names(p.scenarios, scenarioName)...), " ")
	if err != nil || got != "weir-exporter statsd_exporter app-scraped app-scraped-paced" || p.unbuiltWeir() == nil {
		t.Errorf("got %s and %v", got, err)
	}
}
