package agent

import (
	"cmp"
	"runtime"
	"time"

	"weir/internal/config"
	"weir/internal/resolve"
	"weir/internal/series/escape"
	"weir/internal/shard"
	"weir/internal/shard/rollup"
	"weir/internal/sinks"
	"weir/metric"
	"weir/parser"
	"weir/tags"
)

// These turn settings into each stage's own options, so that no stage knows
// the config.

// ParserOptions returns what the settings say to each parser.
func ParserOptions(cfg config.Config) parser.Options {
	var off parser.Dialect
	d := cfg.Dialects
	for dialect, on := range map[parser.Dialect]bool{
		parser.DogStatsD: d.DogStatsD, parser.Graphite: d.Graphite, parser.InfluxDB: d.InfluxDB, parser.Librato: d.Librato,
		parser.SignalFx: d.SignalFx, parser.Dotted: d.Dotted, parser.Carbon2: d.Carbon2, parser.Plaintext: d.Plaintext,
		parser.Packed: d.Packed,
	} {
		if !on {
			off |= dialect
		}
	}
	var rules []parser.Rule
	for _, u := range cfg.Upgrades {
		rules = append(rules, parser.Rule{Match: u.Match, Key: u.Key, Tags: u.AllTags(), Keep: u.Keep, Drop: u.Drop})
	}
	o := parser.Options{
		AbsoluteGauges: !cfg.Gauges.Deltas,
		AsSent:         cfg.Names.AsSent,
		Off:            off,
		Strict:         cfg.Metrics20.Strict,
		NoEvents:       !sinks.TakeEvents(cfg),
		Interval:       time.Duration(cfg.Interval),
		Rules:          rules,
		Views:          parserViews(cfg),
		DropKeys:       cfg.Tags.Drop,
		AddTags:        cfg.Tags.Add,
		MetaKeys:       cfg.Tags.Meta,
		ExemplarKeys:   cfg.Tags.Exemplar,
	}
	o = resolve.WithDatadog(o, resolve.Datadog{
		JoinRepeated: cfg.Tags.JoinRepeated, ContainerID: cfg.Tags.ContainerID, NegativeTimes: cfg.Timers.AllowNegative,
	})
	return resolve.WithMapping(o, resolve.Mapping{Files: cfg.Mapping.Loaded(), Lines: cfg.Exporter.Lines, Names: cfg.Exporter.Names})
}

func parserViews(cfg config.Config) (all []parser.View) {
	for _, v := range cfg.Views {
		buckets, _, _ := v.Scheme() // the config check has seen any error
		all = append(all, parser.View{
			Match: v.Match, MatchTags: v.MatchTags, Name: v.Name, Description: v.Description, Columns: v.Columns,
			Unit: v.Unit, Cumulative: v.Cumulative, Buckets: buckets, Percentiles: v.Percentiles,
			Aggregation: map[string]parser.Aggregation{
				config.Count: parser.Count, config.Sum: parser.Sum, config.LastValue: parser.LastValue, config.Distribution: parser.Distribution,
			}[v.Aggregation],
			Type: map[string]*metric.ValueType{config.Int64: new(metric.Int64), config.Double: new(metric.Double)}[v.ValueType],
		})
	}
	return all
}

func shardOptions(cfg config.Config, onRefuse func(shard.Refusal, string)) shard.Options {
	intervals := func(e config.Expiry) uint32 {
		return uint32(min(time.Duration(e)/time.Duration(cfg.Interval), shard.Forever))
	}
	maxBytes := seriesShare(cfg)
	o := shard.Options{
		Shards:       cmp.Or(cfg.Shards, min(runtime.GOMAXPROCS(0), shard.MostShards(maxBytes))),
		MaxSeries:    cfg.Limits.MaxSeries,
		MaxBytes:     maxBytes,
		IsSaved:      cfg.State != "",
		SinkCost:     cfg.MemoryPlan().SinkCost,
		IsSetByUser:  cfg.Limits.MaxMemory != config.Auto,
		ExactSamples: cfg.Timers.ExactSamples,
		ExactMembers: cfg.Sets.ExactMembers,
		MarksRepeats: sinks.ArePulled(cfg),
		IsScraped:    sinks.ArePulled(cfg),
		OnRefuse:     onRefuse,
		Interval:     time.Duration(cfg.Interval),
		MaxRelayed:   cfg.MemoryPlan().Relayed,
	}
	o.MaxSeriesPerName, o.FoldTags = cfg.Limits.MaxSeriesPerName, cfg.Limits.FoldTags
	o.KeepIdle[metric.Counter] = intervals(cfg.Counters.Expire)
	o.KeepIdle[metric.Gauge] = intervals(cfg.Gauges.Expire)
	o.KeepIdle[metric.Timer] = intervals(cfg.Timers.Expire)
	o.KeepIdle[metric.Set] = intervals(cfg.Sets.Expire)
	o.Views = map[string]bool{}
	for _, v := range cfg.Views {
		o.Views[v.Name] = true
	}
	for _, r := range cfg.Rollups {
		o.Rollups = append(o.Rollups, rollupRule(r, cfg.Names))
	}
	return o
}

// seriesShare returns the limit on the bytes that the shards count. They use that much only at the peak of a flush.
func seriesShare(cfg config.Config) int64 {
	share := cfg.MemoryPlan().Series
	if cfg.Limits.MaxMemory != config.Auto {
		return share - int64(cfg.Limits.MaxMemory)/32*15 // for the collector and the executable
	}
	if cfg.Fleet.Wait > 0 {
		share /= 2 // the open intervals have as much between them
	}
	// A flood stops at seven eighths. The rest is seldom used, and fits in the collector's room.
	return share + share/8
}

func rollupRule(r config.Rollup, names config.Names) rollup.Rule {
	rule := rollup.Rule{Match: r.Match, Across: tags.SafeKeys(r.Across)}
	if names.AsSent {
		rule.Across = escape.Keys(r.Across)
	}
	if r.Sum {
		rule.Values = append(rule.Values, tags.RollupSum)
	}
	if r.Avg {
		rule.Values = append(rule.Values, tags.RollupAverage)
	}
	return rule
}
