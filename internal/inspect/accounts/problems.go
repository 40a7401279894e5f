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
		add("the kernel has just dropped %d datagrams", n)
	}
	if n := now.Connections.Refused - before.Connections.Refused; n > 0 {
		add("%d connections have just been refused, past listen.max_connections", n)
	}
	if n := now.Requests.NotRead - before.Requests.NotRead; n > 0 {
		add("%d requests have just been refused: %s", n, now.Requests.Examples.NotRead.Problem)
	}
	if n := now.Requests.Late - before.Requests.Late; n > 0 {
		add("%d of the hosts' values have just come too late for fleet.wait", n)
	}
	if n, e := now.Requests.Conflicts-before.Requests.Conflicts, now.Requests.Examples.Conflict; n > 0 {
		add("%d of the hosts' values could not be merged just now, such as %.200q from %q: %s", n, e.Name, e.Sender, e.Problem)
	}
	for _, why := range []shard.Refusal{shard.SeriesLimit, shard.MemoryLimit, shard.NameLimit, shard.RelayLimit} {
		name, text := shardReason(why)
		if n := now.RefusedSamples[name] - before.RefusedSamples[name]; n > 0 {
			add("%d samples have just been refused: %s", n, text)
		}
	}
	problems = append(problems, now.Floods.problems(&before.Floods)...)
	for _, s := range now.Sinks {
		name := fmt.Sprintf("the %s sink %s", s.Type, s.Address)
		if s.Scrapes != nil && s.LastError != "" {
			add("%s: %s", name, s.LastError)
		} else if s.LastError != "" {
			add("%s is failing, with %d points queued: %s", name, s.Queued, s.LastError)
		}
		if s.SpoolDegraded {
			add("%s cannot use its spool: %s", name, s.SpoolError)
		}
		if n := s.LackedRoom() - before.sink(s.ID).LackedRoom(); n > 0 {
			add("%s has just left out %d points, past its totals_size", name, n)
		}
		if n := s.PastLabelLimits() - before.sink(s.ID).PastLabelLimits(); n > 0 && s.Totals != nil {
			add("%s has just left out %d points, past its max_labels or max_label_length, such as %.200s", name, n, s.Totals.OverLimit)
		}
		if n := s.Discarded - before.sink(s.ID).Discarded; n > 0 {
			add("%s has just discarded %d points", name, n)
		}
	}
	for _, r := range now.Repeaters {
		if _, n := r.since(*before); n > 0 {
			add("the repeater to %s has just dropped %d packets", r.Address, n)
		}
	}
	return problems
}
