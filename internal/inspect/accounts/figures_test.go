package accounts

import (
	"maps"
	"strings"
	"testing"

	"weir/flush"
	"weir/internal/compat/etsy/repeater"
	"weir/internal/sinks"
	"weir/metric"
)

func figuresOf(before, now Stats) map[string]uint64 {
	figures := map[string]uint64{}
	ownFigures(before, now, func(_ metric.Kind, name string, value uint64) { figures[name] = value })
	return figures
}

func node(id string, delivered, queued uint64) sinks.Stats {
	return sinks.Stats{Number: 1, Type: "graphite", Address: id, ID: id, Stats: flush.Stats{Delivered: delivered, Queued: queued}}
}

func TestAClustersNodesAreAddedUpInFiguresAndApartInTheExposition(t *testing.T) {
	removed := node("c", 100, 3)
	removed.IsRemoved = true
	before, now := Stats{Sinks: []sinks.Stats{node("b", 5, 9)}}, Stats{Sinks: []sinks.Stats{node("a", 10, 0), node("b", 7, 20), removed}}
	want := map[string]uint64{"sinks.1.delivered": 12, "sinks.1.queued": 23, "sinks.1.discarded": 0, "sinks.1.overflowed": 0}
	got := figuresOf(before, now)
	maps.DeleteFunc(got, func(name string, _ uint64) bool { return !strings.HasPrefix(name, "sinks.") })
	if !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	var queued string
	for line := range strings.Lines(string(Expose(Document{Stats: now}, false))) {
		if strings.HasPrefix(line, "weir_sink_queued_points{") {
			queued += line
		}
	}
	const wantQueued = `weir_sink_queued_points{sink="1",type="graphite",address="a"} 0
weir_sink_queued_points{sink="1",type="graphite",address="b"} 20
weir_sink_queued_points{sink="1",type="graphite",address="c"} 3
`
	if queued != wantQueued {
		t.Errorf("got\n%swant\n%s", queued, wantQueued)
	}
}

func TestARepeatersFiguresAreThoseOfTheInterval(t *testing.T) {
	of := func(sent, dropped uint64) Stats {
		return Stats{Repeaters: []RepeaterStats{{Stats: repeater.Stats{Sent: sent, Dropped: dropped}}}}
	}
	if got := figuresOf(of(1, 1), of(5, 2)); got["repeaters.1.sent"] != 4 || got["repeaters.1.dropped"] != 1 {
		t.Errorf("got %v", got)
	}
}

func TestTheExpositionHasRemovedSinks(t *testing.T) {
	removed := sinks.Removed{Queued: 3, Discarded: 4, Spools: []sinks.UnclaimedSpool{{Bytes: 50}, {Bytes: 6}}}
	var got string
	for line := range strings.Lines(string(Expose(Document{RemovedSinks: removed}, true))) {
		if strings.HasPrefix(line, "weir_removed_") {
			got += line
		}
	}
	const want = `weir_removed_sinks_queued_points 3
weir_removed_sinks_discarded_points_total 4
weir_removed_sinks_unclaimed_spool_bytes 56
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
