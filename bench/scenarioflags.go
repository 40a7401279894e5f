package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// mostSeries keeps a load of -series within about a gigabyte.
const mostSeries = 2_000_000

// scenarioFlags choose the scenarios, and adjust them.
type scenarioFlags struct {
	names          string
	series         []scenario
	length, settle time.Duration
	memoryMiB      int
	isExporter     bool
}

func (f *scenarioFlags) declare(fs *flag.FlagSet) {
	known := strings.Join(names(allScenarios(), scenarioName), ",")
	fs.StringVar(&f.names, "scenarios", "", "the scenarios to run, by `names` (default "+known+")")
	fs.Func("series", "run plain and tagged lines over each of these `numbers` of series, such as 1000,1000000", f.setSeries)
	fs.BoolVar(&f.isExporter, "exporter", false, "run weir exporter beside statsd_exporter, each scraped every 15 s")
	fs.DurationVar(&f.length, "for", 0, "how long to send (default: the scenario's own)")
	fs.DurationVar(&f.settle, "settle", 0, "how long to wait for the last flush (default: until it is over)")
	fs.IntVar(&f.memoryMiB, "memory", 0, "Weir's memory budget in `MiB` (default: its own)")
}

func (f *scenarioFlags) setSeries(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		series, err := strconv.Atoi(text)
		if err != nil || series < 1 || series > mostSeries {
			return fmt.Errorf("want numbers from 1 to %d, with commas between them", mostSeries)
		}
		f.series = append(f.series, seriesScenarios(series)...)
	}
	return nil
}

// scenarios returns those of -exporter or -series if one is given, and the usual ones otherwise. -scenarios picks among them.
func (f *scenarioFlags) scenarios() ([]scenario, error) {
	known := f.series
	switch {
	case f.isExporter && (known != nil || f.memoryMiB != 0):
		return nil, errors.New("-series and -memory do not go with -exporter")
	case f.isExporter:
		known = exporterScenarios()
	case known == nil:
		known = allScenarios()
	}
	picked, err := pick("scenario", known, scenarioName, f.names)
	for i := range picked {
		s := &picked[i]
		s.length, s.settle = cmp.Or(f.length, s.length), cmp.Or(f.settle, s.settle)
		s.fullSettle = f.settle > 0
		if f.memoryMiB != 0 {
			s.weirConfig = fmt.Sprintf("limits.memory = '%dMiB'\n%s", f.memoryMiB, s.weirConfig)
		}
	}
	return picked, err
}
