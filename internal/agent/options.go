package agent

import (
	"cmp"
	"fmt"
	"os"
	"runtime"
	"time"

	"weir/internal/config"
	"weir/internal/shard"
	"weir/metric"
	"weir/parser"
)

// These turn settings into each stage's own options, so that no stage knows
// the config.

func hostname(cfg config.Config) (string, error) {
	if cfg.Hostname != "" {
		return cfg.Hostname, nil
	}
	name, err := os.Hostname()
	if err != nil {
		return "", fmt.Errorf("cannot read this host's name, so set hostname in the config: %w", err)
	}
	return name, nil
}

func parserOptions(cfg config.Config) parser.Options {
	return parser.Options{
		AbsoluteGauges: !cfg.Gauges.Deltas,
		MetaKeys:       cfg.Tags.Meta,
		ExemplarKeys:   cfg.Tags.Exemplar,
	}
}

func shardOptions(cfg config.Config, onFull func(id string)) shard.Options {
	intervals := func(e config.Expiry) uint32 {
		return uint32(min(time.Duration(e)/time.Duration(cfg.Interval), shard.Forever))
	}
	o := shard.Options{
		Shards:       cmp.Or(cfg.Shards, runtime.GOMAXPROCS(0)),
		MaxSeries:    cfg.Limits.MaxSeries,
		ExactSamples: cfg.Timers.ExactSamples,
		ExactMembers: cfg.Sets.ExactMembers,
		OnFull:       onFull,
	}
	o.KeepIdle[metric.Counter] = intervals(cfg.Counters.Expire)
	o.KeepIdle[metric.Gauge] = intervals(cfg.Gauges.Expire)
	o.KeepIdle[metric.Timer] = intervals(cfg.Timers.Expire)
	o.KeepIdle[metric.Set] = intervals(cfg.Sets.Expire)
	for _, view := range cfg.Views {
		o.Views = append(o.Views, shard.View{Match: view.Match, Bounds: view.Buckets})
	}
	return o
}
