package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"weir/internal/memory"
)

const (
	maxPercentiles = 64
	maxExact       = 1_000_000
)

// check returns what is wrong with cfg, and tidies spellings that mean the
// same. tree is the file that cfg came from, or nil.
func check(cfg *Config, tree table, kinds SinkKinds) problems {
	c := checker{removedKeys: cfg.Tags.removedKeys(), asSent: cfg.Names.AsSent, sinkKinds: kinds}
	c.add(at("interval"), between(cfg.Interval, Duration(time.Second), Duration(24*time.Hour)))
	c.add(at("hostname"), checkHostname(cfg.Hostname))
	c.add(at("http"), checkHTTP(cfg.HTTP, cfg.HTTPToken))
	c.add(at(tokenKey), checkToken(cfg.HTTPToken))
	c.add(at("state"), checkPath(cfg.State))
	c.add(at("shards"), between(cfg.Shards, 0, 1024))
	c.add(at("shutdown_timeout"), positive(cfg.ShutdownTimeout))
	c.add(at("log", "format"), checkWord(cfg.Log.Format, Logfmt, JSONLog))
	c.listen(cfg.Listen)
	c.percentiles(at("timers", "percentiles"), cfg.Timers.Percentiles)
	c.add(at("timers", "exact_samples"), between(cfg.Timers.ExactSamples, 1, maxExact))
	c.add(at("sets", "exact_members"), between(cfg.Sets.ExactMembers, 1, maxExact))
	c.tags(cfg.Tags)
	c.add(at("limits", "max_series"), atLeast(cfg.Limits.MaxSeries, 1))
	c.add(at("limits", "max_series_per_name"), atLeast(cfg.Limits.MaxSeriesPerName, 0))
	c.add(at("limits", "memory"), autoOrAtLeast(cfg.Limits.Memory, memory.MinBudget))
	c.add(at("limits", "max_memory"), autoOrAtLeast(cfg.Limits.MaxMemory, 16<<20))
	c.add(at("limits", "max_relayed"), autoOrAtLeast(cfg.Limits.MaxRelayed, 64<<10))
	c.add(at("fleet", "wait"), between(cfg.Fleet.Wait, 0, min(Duration(time.Hour), 100*max(cfg.Interval, Duration(time.Second)))))
	c.upgrades(cfg, tree)
	for i, rollup := range cfg.Rollups {
		c.rollup(at("rollup", i), rollup)
	}
	c.views(cfg, tree)
	c.sinks(cfg.Sinks, tree)
	c.sinkListeners(cfg)
	c.etsy(&cfg.Etsy)
	c.admin(cfg)
	c.repeaters(cfg)
	return c.problems
}

type checker struct {
	problems
	sinkKinds   SinkKinds
	removedKeys map[string]bool
	asSent      bool
}

func (c *checker) percentiles(p path, list []float64) {
	if len(list) > maxPercentiles {
		c.addf(p, "has %d values; the limit is %d", len(list), maxPercentiles)
		return
	}
	for i, v := range list {
		switch {
		case v == 0 || math.IsNaN(v) || math.Abs(v) > 100:
			c.addf(p.to(i), "must be between -100 and 100 and not 0; got %v", v)
		case slices.Contains(list[:i], v):
			c.addf(p.to(i), "%v is listed twice", v)
		}
	}
}

func checkHostname(name string) error {
	if strings.ContainsFunc(name, blank) {
		return fmt.Errorf("%s has a space or a control character", quote(name))
	}
	return nil
}

// checkPath refuses what only a shell would expand, which would otherwise make
// a directory named ~ or ${DIR}.
func checkPath(name string) error {
	switch {
	case name == "~" || strings.HasPrefix(name, "~/"):
		return errors.New("~ is not expanded here; write the whole path")
	case strings.Contains(name, "${") || strings.HasPrefix(name, "$"):
		return errors.New("variables are not expanded here; write the whole path")
	}
	return nil
}

func blank(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }

func between[T cmp.Ordered](v, low, high T) error {
	if v < low || v > high {
		return fmt.Errorf("must be between %v and %v; got %v", low, high, v)
	}
	return nil
}

func atLeast[T cmp.Ordered](v, low T) error {
	if v < low {
		return fmt.Errorf("must be at least %v; got %v", low, v)
	}
	return nil
}

func positive(d Duration) error {
	if d <= 0 {
		return errors.New("must be longer than 0s")
	}
	return nil
}
