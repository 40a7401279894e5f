package accounts

import (
	"fmt"

	"weir/internal/shard"
	"weir/internal/sinks"
)

// Document is the answer at /stats.
type Document struct {
	Stats
	RemovedSinks sinks.Removed `json:"removed_sinks"`
}

// Problems returns what has lately lost data or is about to, as sentences. A loss counts
// until a whole interval has passed without one. Bad lines are their senders' problem.
// Any goroutine may call it.
func (r *Reporter) Problems(now Stats) (problems []string) {
	before := r.earlierStats.Load()
	add := func(format string, args ...any) { problems = append(problems, fmt.Sprintf(format, args...)) }
	if n := now.Datagrams.Dropped - before.Datagrams.Dropped; n > 0 {
		add("the kernel has just dropped %s", Counted(n, "datagram"))
	}
	if n := now.Connections.Refused - before.Connections.Refused; n > 0 {
		add("%s just been refused, past listen.max_connections", countedAs(n, "connection has", "connections have"))
	}
	if n := now.Requests.NotRead - before.Requests.NotRead; n > 0 {
		add("%s just been refused: %s", countedAs(n, "request has", "requests have"), now.Requests.Examples.NotRead.Problem)
	}
	if n := now.Requests.Late - before.Requests.Late; n > 0 {
		add("%s just come too late for fleet.wait", countedAs(n, "of the hosts' values has", "of the hosts' values have"))
	}
	if n, e := now.Requests.Conflicts-before.Requests.Conflicts, now.Requests.Examples.Conflict; n > 0 {
		add("%d of the hosts' values could not be merged just now, such as %.200q from %q: %s", n, e.Name, e.Sender, e.Problem)
	}
	for _, why := range []shard.Refusal{shard.SeriesLimit, shard.MemoryLimit, shard.NameLimit, shard.RelayLimit} {
		name, text := shardReason(why)
		if n := now.RefusedSamples[name] - before.RefusedSamples[name]; n > 0 {
			add("%s just been refused: %s", countedAs(n, "sample has", "samples have"), text)
		}
	}
	problems = append(problems, now.Floods.problems(&before.Floods)...)
	for _, s := range now.Sinks {
		name := fmt.Sprintf("the %s sink %s", s.Type, s.Address)
		if s.Scrapes != nil && s.LastError != "" {
			add("%s: %s", name, s.LastError)
		} else if s.LastError != "" {
			add("%s is failing, with %s queued: %s", name, Counted(s.Queued, "point"), s.LastError)
		}
		if s.SpoolDegraded {
			add("%s cannot use its spool: %s", name, s.SpoolError)
		}
		if n := s.LackedRoom() - before.sink(s.ID).LackedRoom(); n > 0 {
			add("%s has just left out %s, past its totals_size", name, Counted(n, "point"))
		}
		if n := s.PastLabelLimits() - before.sink(s.ID).PastLabelLimits(); n > 0 && s.Totals != nil {
			add("%s has just left out %s, past its max_labels or max_label_length, such as %.200s", name, Counted(n, "point"), s.Totals.OverLimit)
		}
		if n := s.Discarded - before.sink(s.ID).Discarded; n > 0 {
			add("%s has just discarded %s", name, Counted(n, "point"))
		}
	}
	for _, r := range now.Repeaters {
		if _, n := r.since(*before); n > 0 {
			add("the repeater to %s has just dropped %s", r.Address, Counted(n, "packet"))
		}
	}
	return problems
}
