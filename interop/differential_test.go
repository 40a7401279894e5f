package interop

import (
	"flag"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
)

var seed = flag.Uint64("seed", 1, "seed of the random traffic")

// setups say the same in each daemon's words.
var setups = []struct{ name, etsy, weir string }{
	{name: "defaults"},
	{
		name: "legacy namespace",
		etsy: `percentThreshold: [1, 29, 50, 99.9, 100, -10, -37.5],
			histogram: [{metric: "api", bins: [0.5, 10, 100, "inf"]}, {metric: "db.", bins: [10, 100]}],
			graphite: {globalSuffix: "dc1"}`,
		weir: `timers.percentiles = [1, 29, 50, 99.9, 100, -10, -37.5]
			view = [{match = "*api*", buckets = [0.5, 10, 100, inf]}, {match = "db.*", buckets = [10, 100]}]
			[[sink]]
			type = "graphite"
			global_suffix = "dc1"`,
	},
	{
		name: "prefixed namespace",
		etsy: `percentThreshold: [75, 95],
			histogram: [{metric: "", bins: [10, "inf"]}],
			graphite: {legacyNamespace: false}`,
		weir: `timers.percentiles = [75, 95]
			view = [{match = "*", buckets = [10, inf]}]
			[[sink]]
			type = "graphite"
			legacy_namespace = false`,
	},
	{
		name: "own prefixes",
		etsy: `graphite: {legacyNamespace: false, globalPrefix: "eu.west", globalSuffix: "web1",
			prefixCounter: "n", prefixTimer: "", prefixGauge: "level", prefixSet: "uniq"}`,
		weir: `[[sink]]
			type = "graphite"
			legacy_namespace = false
			global_prefix = "eu.west"
			global_suffix = "web1"
			prefix_counter = "n"
			prefix_timer = ""
			prefix_gauge = "level"
			prefix_set = "uniq"`,
	},
}

func TestSameLinesAsEtsy(t *testing.T) {
	t.Parallel()
	for i, setup := range setups {
		t.Run(setup.name, func(t *testing.T) {
			t.Parallel()
			needNodeModule(t, "statsd")
			g := traffic{rand.New(rand.NewPCG(*seed, uint64(i)))}
			// The second round meets the first one's gauges, and the last is idle.
			rounds := [][]string{nil, g.round(), g.round(), nil}

			var etsy, weir []points
			var wg sync.WaitGroup
			wg.Go(func() {
				t.Run("etsy", func(t *testing.T) { etsy = replay(t, startEtsy, setup.etsy, rounds, func() {}) })
			})
			wg.Go(func() {
				t.Run("weir", func(t *testing.T) { weir = replay(t, startAgent, setup.weir, rounds, func() {}) })
			})
			wg.Wait()
			if etsy == nil || weir == nil {
				t.Fatal("nothing to compare")
			}
			for round := range rounds {
				compare(t, round, weir[round], etsy[round])
			}
		})
	}
}

func compare(t *testing.T, round int, weir, etsy points) {
	t.Helper()
	t.Logf("seed %d, round %d: %d lines", *seed, round, len(etsy))
	for _, name := range etsy.names() {
		if got, ok := weir[name]; !ok {
			t.Errorf("only Etsy has %s = %v", name, etsy[name])
		} else if !near(got, etsy[name]) && !isTiming(name) {
			t.Errorf("%s = %v, but Etsy has %v", name, got, etsy[name])
		}
	}
	for _, name := range weir.names() {
		if _, ok := etsy[name]; !ok && !strings.HasPrefix(name, "weir.") {
			t.Errorf("only Weir has %s = %v", name, weir[name])
		}
	}
}
