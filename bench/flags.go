package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// A plan is what the command line asks for.
type plan struct {
	scenarios   []scenario
	daemons     []daemon
	runs        int
	firstPort   int
	json        string
	chart       string
	seriesChart string
	checks      checks // if any is asked for, they run instead

	from          []string // saved results to report, in place of a run
	scenarioNames string   // as -scenarios has them
}

// unbuiltWeir returns Weir if it takes part and has no binary yet.
func (p plan) unbuiltWeir() *daemon {
	for i, d := range p.daemons {
		if (d.name == weirName || d.name == weirExporterName) && d.argv[0] == "" {
			return &p.daemons[i]
		}
	}
	return nil
}

// parseFlags reads the command line. self is the path of this program.
func parseFlags(args []string, self string, onError flag.ErrorHandling, usage io.Writer) (plan, error) {
	var (
		p       plan
		extra   others
		choice  scenarioFlags
		fs      = flag.NewFlagSet("bench", onError)
		daemons = fs.String("daemons", "", "the daemons to run, by `names` (default weir,floor,etsy,collectd,statsd_exporter and each -daemon)")
		weir    = fs.String("weir", "", "a ready `binary` of Weir (default: build ./cmd/agent)")
		etsy    = fs.String("etsy", "interop/node_modules/statsd", "the `directory` of the npm package statsd")
	)
	fs.IntVar(&p.runs, "runs", 3, "trials of each daemon in each scenario")
	fs.IntVar(&p.firstPort, "port", 0, "the first of three `ports` in a row, for {udp}, {carbon} and {spare} (default: any free ones)")
	fs.StringVar(&p.json, "json", "", "also write every trial to this `file`; - prints them in place of the table")
	fs.StringVar(&p.chart, "chart", "", "also draw the CPU time a line in this SVG `file`")
	fs.StringVar(&p.seriesChart, "series-chart", "", "also draw the CPU time a line against the number of series in this SVG `file`")
	fs.Func("from", "run nothing, and report the trials in this `file` of -json; repeatable", func(path string) error {
		p.from = append(p.from, path)
		return nil
	})
	choice.declare(fs)
	extra.declare(fs)
	p.checks.declare(fs)
	fs.SetOutput(usage)
	err := fs.Parse(args)
	if err != nil {
		return plan{}, err
	}
	if fs.NArg() > 0 {
		return plan{}, fmt.Errorf("unexpected argument %q: a -daemon goes in one pair of quotes", fs.Arg(0))
	}
	if p.runs < 1 || choice.length < 0 || choice.settle < 0 {
		return plan{}, errors.New("-runs, -for and -settle must be positive")
	}
	if p.firstPort < 0 || p.firstPort > math.MaxUint16-spareOffset {
		return plan{}, fmt.Errorf("-port must be from 1 to %d", math.MaxUint16-spareOffset)
	}
	err = p.checks.validate(fs)
	if err != nil {
		return plan{}, err
	}
	if p.from != nil {
		p.scenarioNames = choice.names
		return p, refuseRunFlags(fs)
	}

	p.scenarios, err = choice.scenarios()
	if err != nil {
		return plan{}, err
	}
	builtin := []daemon{weirDaemon(*weir), floorDaemon(self), etsyDaemon(*etsy), collectdDaemon(), exporterDaemon()}
	if choice.isExporter {
		builtin = []daemon{weirExporterDaemon(*weir), exporterDaemon()}
	} else if choice.series != nil {
		*daemons = cmp.Or(*daemons, weirName+","+floorName)
	}
	p.daemons, err = pick("daemon", append(builtin, extra...), daemonName, *daemons)
	return p, err
}

// refuseRunFlags names a flag that -from would ignore, if one is set.
func refuseRunFlags(fs *flag.FlagSet) (err error) {
	fs.Visit(func(f *flag.Flag) {
		if !slices.Contains([]string{"from", "scenarios", "json", "chart", "series-chart"}, f.Name) {
			err = fmt.Errorf("-%s does not go with -from", f.Name)
		}
	})
	return err
}

// pick returns the items that a list of names with commas asks for, or all for an empty list.
func pick[T any](kind string, all []T, name func(T) string, list string) ([]T, error) {
	known := names(all, name)
	wanted := known
	if list != "" {
		wanted = strings.Split(list, ",")
	}
	var picked []T
	for n, want := range wanted {
		i := slices.Index(known, want)
		if i < 0 {
			return nil, fmt.Errorf("unknown %s %q: choose from %s", kind, want, strings.Join(known, ", "))
		}
		if slices.Contains(wanted[:n], want) || slices.Contains(known[i+1:], want) {
			return nil, fmt.Errorf("%s %q is named twice", kind, want)
		}
		picked = append(picked, all[i])
	}
	return picked, nil
}

func names[T any](all []T, name func(T) string) []string {
	list := make([]string, len(all))
	for i, item := range all {
		list[i] = name(item)
	}
	return list
}

func scenarioName(s scenario) string { return s.name }
func daemonName(d daemon) string     { return d.name }
