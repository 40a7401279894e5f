package agent

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"weir/internal/ingest/fleet"
)

func (r *rig) sendMany(n int, format string, from int) {
	for i := range n {
		r.readers[0].Payload(fmt.Appendf(nil, format, from+i))
	}
	r.readers[0].Pause()
	r.shards.Sync()
}

func TestAFloodCostsEstablishedSeriesNothingAndIsNamed(t *testing.T) {
	withRig(t, "shards = 4\nlimits.max_series = 1000", func(t *testing.T, r *rig) {
		r.send("version:7|g", "rare:1|c")
		r.next()
		r.send("rare:1|c")
		for round := range 8 {
			r.send("steady:1|c")
			r.sendMany(3000, "api.user.%d.hits:1|c", round*3000)
			r.sendMany(3000, "login:1|c|#env:prod,session:%d", round*3000)
			r.send("steady:1|c")
			expect(t, lines(r), "stats_counts.steady 2 ", "gauges.version 7 ", "stats_counts.rare ", ".series 1000 ")
		}
		s := r.fullStats()
		if s.Limits.Evicted < 2900 || s.Lines.Reasons["series_limit"]+s.Lines.Aggregated != 48_019 {
			t.Errorf("the accounts are %+v", s)
		}
		expect(t, fmt.Sprint(s.Limits.Refused), "api.user.*.hits", "session")
		expect(t, r.log.Take(), "api.user.*.hits", "session", "idle series have made room")
	})
}

func TestIdleSeriesMakeRoomInAnyShard(t *testing.T) {
	withRig(t, "shards = 16\nlimits.max_series = 3", func(t *testing.T, r *rig) {
		r.send("busy:1|c", "old:1|c", "level:1|g")
		r.next()
		r.send("busy:1|c", "early:1|c")
		expectNone(t, lines(r), "early")
		r.send("first:1|c", "busy:1|c")
		r.shards.Sync()
		got := lines(r)
		same(t, clientLines(got),
			"stats.busy 0.1 1800000030",
			"stats.first 0.1 1800000030",
			"stats.gauges.level 1 1800000030",
			"stats_counts.busy 1 1800000030",
			"stats_counts.first 1 1800000030")
		r.send("first:1|c", "busy:1|c")
		r.mustIngest(t, `{"name":"second","type":"counter","values":{"count":1}}`)
		r.send("third:1|c")
		got = lines(r)
		expectPaths(t, got, "stats_counts.busy 1 1800000040", "stats_counts.second 1 1800000040", "weir.web1_example.series 2 1800000040") // a document's series is not kept
		expectNone(t, got, "old", "level", "third")
	})
}

func TestASlowSeriesKeepsItsPlace(t *testing.T) {
	withRig(t, "limits.max_series = 1", func(t *testing.T, r *rig) {
		for i := range 30 {
			if i%6 == 0 {
				r.send("slow:1|c")
			}
			if i > 6 {
				r.send("other:1|c")
			}
			expect(t, lines(r), "stats_counts.slow ")
		}
	})
}

func TestTheMemoryBudgetHolds(t *testing.T) {
	withRig(t, "shards = 2\nlimits.max_memory = '16MiB'", func(t *testing.T, r *rig) {
		values := func(from int) (all string) {
			for i := range 100 {
				all += fmt.Sprint(":", from+i*7)
			}
			return all
		}
		r.sendMany(20_000, "t%d:1|ms", 0)
		admitted := r.stats().Series
		for round := range 3 {
			r.sendMany(20_000, "t%d"+values(round*700)+"|ms", 0)
		}
		s := r.stats()
		if l := s.Limits; l.SeriesBytes > l.MaxSeriesBytes || l.Folded == 0 || s.Series != admitted || admitted < 5000 ||
			s.Lines.Reasons["memory_limit"] != 4*uint64(20_000-admitted) {
			t.Errorf("with %d series admitted: %+v", admitted, s)
		}
		if got := lines(r); strings.Count(got, ".count 301 ") != admitted {
			t.Errorf("%d of %d timers have every sample", strings.Count(got, ".count 301 "), admitted)
		}
	})
}

func TestTheBudgetIsGivenBack(t *testing.T) {
	config := withState(t.TempDir()) + everyShape + "counters.expire = '0s'\ngauges.expire = '0s'\ntimers.expire = '0s'\nsets.expire = '0s'\n"
	withRig(t, config, func(t *testing.T, r *rig) {
		rng := rand.New(rand.NewPCG(3, 4))
		for i := range 2000 {
			r.send(randomLine(rng), fmt.Sprint("many:", i, "|s"))
			switch rng.IntN(100) {
			case 0:
				r.next()
			case 1:
				r.stop()
				r.start(t, config)
			case 2:
				r.mustReload(t, strings.NewReplacer(`"s"`, `"us"`, "int64", "double").Replace(config))
			case 3:
				r.mustIngest(t, `{"name":"build","type":"text","values":{"value":"%d"}}`, i)
			}
		}
		r.shards.Sync()
		if r.stats().Limits.SeriesBytes <= 0 {
			t.Error("nothing is charged")
		}
		for range 362 { // a counter's reading is kept for an hour
			r.next()
		}
		if s := r.stats(); s.Limits.SeriesBytes != 0 || s.Series != 0 {
			t.Errorf("%d series take %d bytes", s.Series, s.Limits.SeriesBytes)
		}
	})
}

func TestAFoldedTagIsNamedAndCanBeDropped(t *testing.T) {
	const config = "shards = 2\nlimits.max_series = 200\n"
	withRig(t, config, func(t *testing.T, r *rig) {
		r.sendMany(1000, "req:1|c|#code:500,id:%d", 0)
		want := []string{`800 samples have just had a tag folded, for want of room for their series: id on req; to drop it, set tags.drop = ["id"]`}
		if got := r.health(); !slices.Equal(got, want) {
			t.Errorf("health is %q", got)
		}
		expectPaths(t, lines(r),
			"stats_counts.req;code=500;id=_folded_ 800 1800000010",
			"weir.web1_example.floods.folded_samples 800 1800000010")
		expect(t, r.log.Take(), `samples=800 tags="id on req" remedy="tags.drop = [\"id\"]"`)
		s := r.stats()
		if s.Lines.Aggregated != 1000 || s.Series != 200 {
			t.Errorf("the accounts are %+v", s)
		}
		r.mustReload(t, config+s.Floods.FoldedTags[0].Config)
		r.sendMany(1000, "req:1|c|#code:500,id:%d", 1000)
		same(t, clientLines(lines(r)), "stats.req;code=500 100 1800000020", "stats_counts.req;code=500 1000 1800000020")
		r.next()
		if got := r.health(); got != nil {
			t.Errorf("health is %q after the remedy", got)
		}
	})
}

func TestAFloodOfDocumentsSparesEstablishedGauges(t *testing.T) {
	withRig(t, "shards = 2\nlimits.max_series = 300", func(t *testing.T, r *rig) {
		r.send("level:+300|g")
		for round := range 8 {
			for i := range 200 {
				_ = r.ingest(fleet.Origin{}, fmt.Appendf(nil, `{"name":"job.%d","type":"gauge","values":{"value":1}}`, 200*round+i), nil)
			}
			r.next()
		}
		r.send("level:+1|g")
		same(t, clientLines(lines(r)), "stats.gauges.level 301 1800000090")
	})
}

func TestFoldingFollowsReloadsAndKeepsRollupsAndTotalsExact(t *testing.T) {
	const base = "shards = 2\n"
	const shapes = `
		rollup = [{match = "req", across = ["id"], avg = false}]
		view = [{match = "req", name = "total", cumulative = true, columns = ["code"]}]`
	limited := base + "limits.max_series_per_name = 10\n" + shapes
	withRig(t, base+shapes, func(t *testing.T, r *rig) {
		var got []string
		flush := func() {
			for line := range strings.Lines(lines(r)) {
				isWanted := strings.Contains(line, "_folded_") || strings.Contains(line, "_sum_") || strings.Contains(line, "total;")
				if isWanted && strings.HasPrefix(line, "stats_counts.") {
					got = append(got, strings.Join(strings.Fields(line)[:2], " "))
				}
			}
		}
		const line = "req:1|c|@0.5|#code:500,id:%d"
		r.sendMany(100, line, 0)
		r.mustReload(t, limited)
		r.sendMany(100, line, 100)
		flush()
		r.mustReload(t, base+shapes)
		r.sendMany(100, line, 200)
		flush()
		slices.Sort(got)
		want := []string{
			"stats_counts.req;code=500;id=_folded_ 0", "stats_counts.req;code=500;id=_folded_ 200",
			"stats_counts.req;code=500;id=_sum_ 200", "stats_counts.req;code=500;id=_sum_ 400",
			"stats_counts.total;code=500 400", "stats_counts.total;code=500 600",
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q", got)
		}
	})
}

func TestASeriesFindsRoomBesideARestoredFlood(t *testing.T) {
	dir := t.TempDir()
	config := func(budget string) string { return withState(dir) + "shards = 1\nlimits.memory = '" + budget + "'\n" }
	withRig(t, config("48MiB"), func(t *testing.T, r *rig) {
		r.send(repeatNumbered("flood:1|g|#user:%d\n", 0, 100_000))
		r.next()
		r.stop()
		r.start(t, config("32MiB"))
		r.send("steady:1|c")
		r.shards.Sync()
		if got := r.stats().Lines; got.Aggregated != 1 {
			t.Errorf("got %+v", got)
		}
	})
}

// The second flood uses up the room over the limit before it is large enough to be found.
func TestASecondFloodCostsEstablishedSeriesNothing(t *testing.T) {
	withRig(t, "shards = 1\nlimits.max_series = 600", func(t *testing.T, r *rig) {
		r.send("version:7|g", "rare:1|c")
		r.next()
		r.send("rare:1|c")
		for round := range 4 {
			r.sendMany(3000, "api.user.%d.hits:1|c", round*3000)
			if round >= 2 { // once the established series are overdue
				r.sendMany(3000, "login:1|c|#session:%d", round*3000)
			}
			expect(t, lines(r), "gauges.version 7 ", "stats_counts.rare ")
		}
	})
}
