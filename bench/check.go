package main

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// checks are runs of Weir alone that pass or fail. A zero leaves one out.
type checks struct {
	soak  time.Duration
	scale int // the smaller number of series
	fleet int // hosts
	page  int // series

	fleetInterval time.Duration

	budgets []int   // in MiB
	floods  []flood // to run under each
}

const minSoak, minFleetInterval = 30 * time.Second, 4 * time.Second

func (c *checks) isAsked() bool {
	return c.soak != 0 || c.scale != 0 || c.fleet != 0 || c.page != 0 || c.budgets != nil
}

func (c *checks) declare(fs *flag.FlagSet) {
	fs.DurationVar(&c.soak, "soak", 0, "check that Weir stays flat while series churn for this `long`, such as 10m")
	fs.IntVar(&c.scale, "scale", 0, "check that ten times this many `series`, such as 100000, cost at most tenfold")
	fs.Func("budget", "check that floods stay within these memory budgets in `MiB`, such as 64,256,1024", c.setBudgets)
	c.floods = allFloods()
	known := strings.Join(names(c.floods, floodName), ",")
	fs.Func("floods", "the floods of -budget, by `names` (default "+known+")", func(list string) (err error) {
		c.floods, err = pick("flood", allFloods(), floodName, list)
		return err
	})
	fs.IntVar(&c.page, "page", 0, "time a scrape of this many `series`, such as 1000000, beside statsd_exporter")
	fs.IntVar(&c.fleet, "fleet", 0, "measure a centre for this many `hosts`, such as 1000, of 1,000 series each")
	fs.DurationVar(&c.fleetInterval, "fleet-interval", time.Minute, "how often the hosts of -fleet report")
}

func (c *checks) setBudgets(list string) error {
	for text := range strings.SplitSeq(list, ",") {
		budget, err := strconv.Atoi(text)
		if err != nil || budget <= 0 {
			return errors.New("want whole numbers of MiB, with commas between them")
		}
		c.budgets = append(c.budgets, budget)
	}
	return nil
}

// validate also refuses the flags of the side-by-side run, which a check would ignore.
func (c *checks) validate(fs *flag.FlagSet) (err error) {
	own := []string{"soak", "scale", "budget", "floods", "fleet", "fleet-interval", "page", "weir", "port"}
	fs.Visit(func(f *flag.Flag) {
		switch {
		case c.isAsked() && !slices.Contains(own, f.Name):
			err = fmt.Errorf("-%s does not go with -soak, -scale, -budget, -fleet or -page", f.Name)
		case f.Name == "floods" && c.budgets == nil:
			err = errors.New("-floods needs -budget")
		case f.Name == "fleet-interval" && c.fleet == 0:
			err = errors.New("-fleet-interval needs -fleet")
		}
	})
	switch {
	case c.soak != 0 && c.soak < minSoak:
		return fmt.Errorf("-soak must be %v or more", minSoak)
	case c.fleetInterval < minFleetInterval || time.Hour%c.fleetInterval != 0:
		return fmt.Errorf("-fleet-interval must be %v or more, and divide an hour", minFleetInterval)
	case c.scale < 0 || c.fleet < 0 || c.page < 0:
		return errors.New("-scale, -fleet and -page must be positive")
	}
	return err
}
