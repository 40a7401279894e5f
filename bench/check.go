package main

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"time"
)

// checks are runs of Weir alone that pass or fail. A zero leaves one out.
type checks struct {
	soak  time.Duration
	scale int // the smaller number of series
	flood int // names
	fleet int // hosts
}

const (
	minSoak  = 30 * time.Second
	floodCap = 10_000
)

func (c *checks) declare(fs *flag.FlagSet) {
	fs.DurationVar(&c.soak, "soak", 0, "check that Weir stays flat while series churn for this `long`, such as 10m")
	fs.IntVar(&c.scale, "scale", 0, "check that ten times this many `series`, such as 100000, cost at most tenfold")
	fs.IntVar(&c.flood, "flood", 0, "check that this many unique `names`, such as 2000000, do no harm")
	fs.IntVar(&c.fleet, "fleet", 0, "measure a centre for this many `hosts`, such as 1000, of 1,000 series each")
}

// validate also refuses the flags of the side-by-side run, which a check would ignore.
func (c *checks) validate(fs *flag.FlagSet) (err error) {
	own := []string{"soak", "scale", "flood", "fleet"}
	fs.Visit(func(f *flag.Flag) {
		if *c != (checks{}) && f.Name != "weir" && !slices.Contains(own, f.Name) {
			err = fmt.Errorf("-%s does not go with -soak, -scale, -flood or -fleet", f.Name)
		}
	})
	switch {
	case c.soak != 0 && c.soak < minSoak:
		return fmt.Errorf("-soak must be %v or more", minSoak)
	case c.scale < 0 || c.fleet < 0:
		return errors.New("-scale and -fleet must be positive")
	case c.flood != 0 && c.flood <= floodCap:
		return fmt.Errorf("-flood must be above the cap of %d series", floodCap)
	}
	return err
}
