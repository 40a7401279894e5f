package agent

import (
	"sync/atomic"
	"time"

	"weir/internal/agent/obsolete"
	"weir/internal/resolve"
	"weir/metric"
)

// statsd_exporter keeps the series of old mappings until it restarts. Here they are restored with the
// others, so a start deletes them. A series is doubtful if the present mappings might also make
// it, or a line without a rule. Such a series is deleted only if it stays idle.

// obsoleteAfter is how long after the start a doubtful series has to get a sample.
const obsoleteAfter = 10 * time.Minute

// mappingHistory says which mappings the exported series may come from. It is empty without a state directory.
type mappingHistory struct {
	rules   obsolete.History
	judge   *obsolete.Judge // nil unless doubtful series are still to be deleted
	flushes uint32          // since the start, while there is a judge
}

// adoptMappings must come before the series claim their names, since a new rule may give a name another type.
func (p *pipeline) adoptMappings(present []obsolete.Outline, isStart bool) {
	h := &p.mappedBy
	// A reload makes every series stale, so it leaves the doubtful ones to the next start.
	*h = mappingHistory{rules: h.rules.With(present)}
	if !isStart || !h.rules.HasChanges() {
		return
	}
	judge := obsolete.NewJudge(h.rules)
	var anyDoubtful atomic.Bool
	deleted := p.shards.DeleteFunc(func(kind metric.Kind, id string, d *metric.Descriptor, _ bool) bool {
		if !resolve.IsExported(d) {
			return false
		}
		verdict := judge.Verdict(kind, id, d)
		if verdict == obsolete.Doubtful {
			anyDoubtful.Store(true)
		}
		return verdict == obsolete.Obsolete
	})
	if deleted > 0 {
		p.log.Info("deleted the restored series that only the old mappings make", "series", deleted)
	}
	if anyDoubtful.Load() {
		h.judge = judge
	} else {
		h.rules = h.rules.Settled()
	}
}

// deleteDoubtful is called after each flush. It skips series with a TTL, which expire by themselves.
func (p *pipeline) deleteDoubtful(interval time.Duration) {
	h := &p.mappedBy
	if h.judge == nil {
		return
	}
	h.flushes++
	// The first interval does not count, since it may be short.
	if time.Duration(h.flushes-1)*interval < obsoleteAfter {
		return
	}
	deleted := p.shards.DeleteFunc(func(kind metric.Kind, id string, d *metric.Descriptor, isStale bool) bool {
		return isStale && resolve.IsExported(d) && d.Mapping.TTL <= 0 && h.judge.Verdict(kind, id, d) == obsolete.Doubtful
	})
	if deleted > 0 {
		p.log.Info("deleted the restored series that have stayed idle and may come from the old mappings", "series", deleted)
	}
	*h = mappingHistory{rules: h.rules.Settled()}
}
