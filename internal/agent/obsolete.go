package agent

import (
	"crypto/sha256"
	"fmt"
	"time"

	"weir/internal/config"
	"weir/internal/resolve"
	"weir/metric"
)

// statsd_exporter keeps the series of old mappings until it restarts. Here they are restored, and a series does not
// record its lines, so only silence shows that no rule makes it. After a start with changed mappings, exported
// series without a TTL are deleted if they stay idle. The others keep their totals.

// obsoleteAfter is how long after the start those series have to get a sample.
const obsoleteAfter = 10 * time.Minute

// mixedMappings stands for a digest when the series come from several sets of mappings.
const mixedMappings = "mixed"

// mappingHistory says whether any exported series may come from other mappings than the present ones.
type mappingHistory struct {
	digest        string // of the latest mappings; "" without any
	hasDigest     bool
	isMixed       bool   // a reload may have left series of other mappings
	awaitsSamples bool   // restored series that get no sample in time are still to be deleted
	flushes       uint32 // since the start, while awaitsSamples
}

// digestOf covers what decides the names and labels of series.
func digestOf(cfg config.Config) string {
	if len(cfg.Mapping.Loaded()) == 0 && !cfg.Exporter.Names {
		return ""
	}
	hash := sha256.New()
	fmt.Fprintln(hash, cfg.Exporter.Names)
	for _, f := range cfg.Mapping.Loaded() {
		fmt.Fprintln(hash, f.IsUnordered)
		for _, r := range f.Rules {
			fmt.Fprintf(hash, "%q %q %q %v %v %v %v\n", r.Match, r.Name, r.Labels, r.IsRegex, r.Type, r.HonorLabels, r.Drop)
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}

func (h *mappingHistory) adopt(cfg config.Config, isStart bool) {
	next := digestOf(cfg)
	hasChanged := h.hasDigest && h.digest != next
	h.digest, h.hasDigest = next, true
	if isStart {
		h.awaitsSamples = hasChanged
		return
	}
	// A reload makes every series stale, so the decision is left to the next start.
	h.isMixed = h.isMixed || hasChanged || h.awaitsSamples
	h.awaitsSamples = false
}

// saved returns the digest for the restart state.
func (h *mappingHistory) saved() string {
	if h.awaitsSamples || h.isMixed {
		return mixedMappings
	}
	return h.digest
}

// deleteObsolete is called after each flush.
func (p *pipeline) deleteObsolete(interval time.Duration) {
	h := &p.mappedBy
	if !h.awaitsSamples {
		return
	}
	h.flushes++
	// The first interval does not count, since it may be short.
	if time.Duration(h.flushes-1)*interval < obsoleteAfter {
		return
	}
	h.awaitsSamples = false
	p.shards.DeleteFunc(func(_ metric.Kind, _ string, d *metric.Descriptor, isStale bool) bool {
		return resolve.IsExported(d) && d.Mapping.TTL <= 0 && isStale
	})
}
