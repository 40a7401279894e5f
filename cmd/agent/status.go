package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"weir/internal/httpapi"
	"weir/internal/inspect/accounts"
	"weir/internal/sinks"
	"weir/internal/text/visible"
)

const statusHelp = `Usage: weir status [flags]

Prints a running agent's health and its totals since its start. The exit status
is 0 if it is healthy, and 1 if it is not or does not answer.

  -live            Ask only whether the process works, whatever its sinks do.
` + clientFlags + `
Examples:
  weir status
  weir status -live
  weir status -config /etc/weir/agent.toml
`

func runStatus(ctx context.Context, args []string, std streams) int {
	others := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return isFlag(arg, "live") })
	c, rest, err := newClient(others, "-live")
	if err == nil && len(rest) > 0 {
		err = errors.New("takes only flags; weir status -h lists them")
	}
	if err != nil {
		return fail(std, "status", err, 2)
	}
	ctx, cancel := context.WithTimeout(ctx, 15*time.Second)
	defer cancel()
	if len(others) < len(args) {
		return askLiveness(ctx, c, std)
	}
	var health httpapi.Health
	var stats accounts.Document
	err = c.read(ctx, "/healthz", &health)
	if err == nil {
		err = c.read(ctx, "/stats", &stats)
	}
	// Many another server's /healthz says "ok" too.
	if err == nil && stats.Limits.MaxSeries == 0 {
		err = fmt.Errorf("%s does not answer as a Weir agent does", c.address)
	}
	if err == nil {
		err = printStatus(std.out, health, stats.Stats)
		printRemovedSinks(std.out, stats.RemovedSinks)
	}
	if err != nil {
		return fail(std, "status", err, 1)
	}
	if health.Status != "ok" {
		return 1
	}
	return 0
}

func askLiveness(ctx context.Context, c client, std streams) int {
	var answer httpapi.Health
	err := c.read(ctx, "/livez", &answer)
	if err == nil && answer.Status != "alive" && answer.Status != "stuck" {
		err = fmt.Errorf("%s does not answer as a Weir agent does", c.address)
	}
	if err != nil {
		return fail(std, "status", err, 1)
	}
	fmt.Fprintln(std.out, answer.Status)
	printProblems(std.out, answer.Problems)
	if answer.Status != "alive" {
		return 1
	}
	return 0
}

func printProblems(to io.Writer, problems []string) {
	for _, problem := range problems {
		fmt.Fprintln(to, "  -", visible.Text(problem))
	}
}

func (c client) read(ctx context.Context, path string, into any) error {
	body, err := c.get(ctx, path, "application/json", http.StatusServiceUnavailable)
	if err != nil {
		return err
	}
	defer body.Close()
	if err := json.NewDecoder(io.LimitReader(body, 16<<20)).Decode(into); err != nil {
		return fmt.Errorf("%s does not answer as a Weir agent does: %w", c.address, err)
	}
	return nil
}

func printStatus(to io.Writer, health httpapi.Health, s accounts.Stats) error {
	if health.Status == "ok" {
		fmt.Fprintln(to, "healthy")
	} else {
		fmt.Fprintln(to, "unhealthy")
	}
	printProblems(to, health.Problems)
	w := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "\nlines\t%d aggregated, %d relayed, %d refused\n", s.Lines.Aggregated, s.Lines.Relayed, s.Lines.Refused)
	var reasons []string
	for _, reason := range slices.Sorted(maps.Keys(s.Lines.Reasons)) {
		if n := s.Lines.Reasons[reason]; n > 0 {
			reasons = append(reasons, fmt.Sprint(n, " ", visible.Text(reason)))
		}
	}
	if reasons != nil {
		fmt.Fprintf(w, "refused\t%s\n", strings.Join(reasons, ", "))
	}
	if r := s.Requests; r.Accepted+r.Refused > 0 {
		fmt.Fprintf(w, "requests\t%d accepted, %d refused; of their values %d aggregated, %d late, %d refused\n",
			r.Accepted, r.Refused, r.Aggregated, r.Late, r.RefusedValues)
	}
	fmt.Fprintf(w, "datagrams\t%d read, %d dropped\n", s.Datagrams.Read, s.Datagrams.Dropped)
	fmt.Fprintf(w, "series\t%d of %d, in %.1f of %.0f MiB\n",
		s.Series, s.Limits.MaxSeries, float64(s.Limits.SeriesBytes)/(1<<20), float64(s.Limits.MaxSeriesBytes)/(1<<20))
	if s.Memory.BudgetBytes > 0 { // an older agent has none
		fmt.Fprintf(w, "memory\ta budget of %s\n", visible.Text(s.Memory.String()))
	}
	if s.Limits.Refused != nil {
		fmt.Fprintf(w, "no room for\t%s\n", visible.Text(s.Limits.Refused.String()))
	}
	for _, sink := range s.Sinks {
		printSink(w, sink)
	}
	for i, r := range s.Repeaters {
		fmt.Fprintf(w, "repeater %d\t%s: %s sent, %d queued, %d dropped\n",
			i+1, visible.Text(r.Protocol+" "+r.Address), accounts.Counted(r.Sent, "packet"), r.Queued, r.Dropped)
		if r.LastError != "" {
			fmt.Fprintf(w, "\tfailing: %s\n", visible.Text(r.LastError))
		}
	}
	return w.Flush()
}

func printSink(w io.Writer, sink sinks.Stats) {
	name, verb := visible.Text(sink.Type+" "+sink.Address), "delivered"
	if sink.Scrapes != nil && sink.Totals != nil {
		fmt.Fprintf(w, "sink %d\t%s: %s\n", sink.Number, name, describeScrapes(sink))
		return
	}
	if sink.IsRemoved {
		name += " (removed)"
		verb = "delivered or handed over"
	}
	fmt.Fprintf(w, "sink %d\t%s: %s %s, %d queued, %d discarded%s\n",
		sink.Number, name, accounts.Counted(sink.Delivered, "point"), verb, sink.Queued, sink.Discarded, describeLeftOut(sink))
	if sink.Totals != nil && sink.Totals.OverLimit != "" {
		fmt.Fprintf(w, "\tpast the limits on labels: %s\n", visible.Text(sink.Totals.OverLimit))
	}
	if sink.Cure != "" {
		fmt.Fprintf(w, "\tcure for refused requests: %s\n", visible.Text(sink.Cure))
	}
}

func describeScrapes(s sinks.Stats) string {
	text := fmt.Sprintf("%d series, %s", s.Totals.Series, accounts.Counted(s.Scrapes.Served, "scrape"))
	if s.Scrapes.Served > 0 {
		text += fmt.Sprintf(", the last at %s in %.2f s", s.Scrapes.Last.Format(time.TimeOnly), s.Scrapes.LastSeconds)
	}
	return text + describeLeftOut(s)
}

func describeLeftOut(s sinks.Stats) (text string) {
	if s.Totals == nil {
		return ""
	}
	out := s.Totals.LeftOut
	for _, left := range []struct {
		points uint64
		why    string
	}{
		{out.Clash, "clash"}, {out.Full, "totals_full"}, {out.Negative, "negative"}, {out.BadTime, "bad_time"}, {out.Text, "text"},
		{out.TooManyLabels, "too_many_labels"}, {out.LabelTooLong, "label_too_long"},
	} {
		if left.points > 0 {
			text += fmt.Sprintf(", %s left out (%s)", accounts.Counted(left.points, "point"), left.why)
		}
	}
	return text
}

func printRemovedSinks(w io.Writer, r sinks.Removed) {
	if r.Queued+r.Discarded > 0 {
		fmt.Fprintf(w, "removed sinks: %s queued, %d discarded\n", accounts.Counted(r.Queued, "point"), r.Discarded)
	}
	for _, s := range r.Spools {
		fmt.Fprintf(w, "unclaimed spool %s: %s\n", visible.Text(s.Directory), accounts.Counted(s.Bytes, "byte"))
	}
}
