package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"regexp"
	"slices"
	"time"
)

// A pageLoad gives each series one line.
type pageLoad struct {
	name       string
	series     int
	timerEvery int // 0 for counters alone
}

func (l pageLoad) isTimer(id int) bool { return l.timerEvery > 0 && id%l.timerEvery == 0 }

func (r rig) page(ctx context.Context, series int) error {
	r.heading("page", fmt.Sprintf("a scrape of %s series", commas(float64(series))),
		"Daemon and series", "Text s", "Gzipped s", "Page MiB", "Peak MiB before", "Peak MiB after")
	weir, exporter, counters := weirExporterDaemon(r.binary), exporterDaemon(), pageLoad{"counters", series, 0}
	errs := []error{r.measurePage(ctx, weir, counters), r.measurePage(ctx, weir, pageLoad{"a quarter timers", series, 4})}
	if exporter.absent == "" {
		errs = append(errs, r.measurePage(ctx, exporter, counters))
	}
	return errors.Join(errs...)
}

func (r rig) measurePage(ctx context.Context, d daemon, l pageLoad) error {
	// Lines go over TCP, which loses none, to the port that carbon would have.
	at, err := newSite(r.placement, 0)
	if err != nil {
		return err
	}
	defer at.close()
	d.argv = slices.Clone(d.argv)
	d.argv[slices.Index(d.argv, "--statsd.listen-tcp=")] += "127.0.0.1:{carbon}"
	argv, err := d.prepare(scenario{}, at.site)
	if err != nil {
		return err
	}
	p, err := startProcess(ctx, argv, r.cpu)
	if err != nil {
		return err
	}
	run := trialRun{process: p, daemon: d, at: at.site}
	cells, err := run.timePages(l)
	p.stop()
	if err != nil {
		return p.blame(fmt.Errorf("%s: %w", d.name, err))
	}
	r.row(append([]string{d.name + ", " + l.name}, cells...)...)
	return nil
}

// timePages returns the cells of a row.
func (r *trialRun) timePages(l pageLoad) (cells []string, err error) {
	err = r.sendOnce(l)
	if err != nil {
		return nil, err
	}
	before, err := r.usage()
	if err != nil {
		return nil, err
	}
	for _, isGzip := range []bool{false, true} {
		r.page.Reset()
		began := time.Now()
		err = scrapeWith(r.alive, r.scrapeURL(), &r.page, isGzip)
		cells = append(cells, fmt.Sprintf("%.2f", time.Since(began).Seconds()))
		if err == nil {
			err = l.check(r.page.Bytes())
		}
		if err != nil {
			return nil, err
		}
	}
	after, err := r.usage()
	return append(cells, tenths(float64(r.page.Len())/(1<<20)), tenths(float64(before.peakKiB)/1024), tenths(float64(after.peakKiB)/1024)), err
}

// sendOnce returns when the daemon has dealt with every line.
func (r *trialRun) sendOnce(l pageLoad) error {
	_, err := r.awaitStartUp()
	if err != nil {
		return err
	}
	conn, err := net.Dial("tcp", address(r.at.carbon))
	if err != nil {
		return err
	}
	lines := bufio.NewWriter(conn)
	for id := range l.series {
		line := "shop.hits:1|c"
		if l.isTimer(id) {
			line = "shop.latency:12.5|ms"
		}
		_, _ = fmt.Fprintf(lines, "%s|#env:prod,service:svc%02d,route:r%05d\n", line, id%100, id/100) // Flush has any error
	}
	err = errors.Join(lines.Flush(), conn.Close())
	if err != nil {
		return err
	}
	return r.awaitQuiet(time.Second, time.Now().Add(waitLimit), func() bool { return true })
}

func (l pageLoad) check(page []byte) error {
	timers := 0
	for id := range l.series {
		if l.isTimer(id) {
			timers++
		}
	}
	counters := l.series - timers
	shownCounters, shownTimers := bytes.Count(page, []byte("\nshop_hits{")), bytes.Count(page, []byte("\nshop_latency_count{"))
	total := scrapedTotal(page, regexp.MustCompile(`^shop_hits$`))
	if shownCounters != counters || shownTimers != timers || total != float64(counters) {
		return fmt.Errorf("the page has %d counters that total %.0f, and %d timers; want %d and %d", shownCounters, total, shownTimers, counters, timers)
	}
	return nil
}
