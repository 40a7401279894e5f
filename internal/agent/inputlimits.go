package agent

import (
	"math"
	"time"

	"weir/internal/config"
	"weir/internal/resolve/unmapped"
	"weir/internal/shard"
)

// inputLimits divide three shares of the memory budget among their users, in bytes.
type inputLimits struct {
	spellings, lanes, datagrams, owners         int // of Caches, for all readers
	streams, http, adminPortCommands, repeaters int // of Connections
	page, viewRows, adminPortListing, tailing   int // of Inspection
}

func eighths(share, n int64) int { return int(min(share/8*n, math.MaxInt32)) }

func inputLimitsOf(cfg config.Config) inputLimits {
	plan := cfg.MemoryPlan()
	caches := plan.Caches
	if cfg.Limits.MaxMemory != config.Auto { // or a flood would use more memory in the caches than in the series
		caches = min(caches, max(int64(cfg.Limits.MaxMemory)/8-8<<20, 4<<20))
	}
	l := inputLimits{
		spellings: eighths(caches/2, 13), lanes: eighths(caches/2, 1), datagrams: eighths(caches/2, 2),
		streams: eighths(plan.Connections, 2), http: eighths(plan.Connections, 2),
		adminPortCommands: eighths(plan.Connections, 1), repeaters: eighths(plan.Connections, 3),
		page: eighths(plan.Inspection, 3), viewRows: eighths(plan.Inspection, 2),
		adminPortListing: eighths(plan.Inspection, 2), tailing: eighths(plan.Inspection, 1),
	}
	if cfg.Exporter.Names {
		l.owners = eighths(caches/2, 2)
		l.spellings -= l.owners
	}
	if hasRules(cfg) {
		l.page = max(l.page-unmapped.MaxBytes, 0)
	}
	return l
}

// seriesOptions returns the options of the agent's own shards, and of the hosts' series
// at a centre. There the two share the memory of the series, unless the budget has room for both.
func (p *pipeline) seriesOptions(cfg config.Config) (own, hosts shard.Options) {
	own = shardOptions(cfg, p.reporter.NoteSeries)
	hosts = own
	own.OutlivesBlocks = true
	wait, plan := time.Duration(cfg.Fleet.Wait), cfg.MemoryPlan()
	if wait == 0 || plan.Budget/5*2 >= plan.Series {
		return own, hosts
	}
	intervals := int64((wait+own.Interval-1)/own.Interval + 1)
	// The hosts get two thirds, with one interval's worth for those whose clocks are ahead.
	hosts.MaxBytes = hosts.MaxBytes * 2 / 3 / (intervals + 1) * intervals
	// Of the last third, each open interval holds a flush and its saved copy.
	own.MaxBytes /= 3 + intervals
	return own, hosts
}

func (p *pipeline) inputLimits() inputLimits { return inputLimitsOf(*p.config.Load()) }
