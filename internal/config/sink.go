package config

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"weir/internal/series/statistic"
	"weir/internal/text/suggest"
)

// The words of Sink.Protocol.
const (
	Plaintext = "plaintext"
	Pickle    = "pickle"
)

// CarbonCH is the word of Sink.Route for carbon's consistent hashing.
const CarbonCH = "carbon_ch"

// IsCluster reports whether the sink has Addresses in place of an Address.
func (s Sink) IsCluster() bool { return s.Route == CarbonCH }

// A pathPiece is a setting that becomes a part of Graphite paths.
type pathPiece struct {
	key   string
	value *string
}

func (s *Sink) pathPieces() []pathPiece {
	return []pathPiece{
		{"global_prefix", &s.GlobalPrefix}, {"global_suffix", &s.GlobalSuffix},
		{"prefix_counter", &s.PrefixCounter}, {"prefix_timer", &s.PrefixTimer}, {"prefix_gauge", &s.PrefixGauge}, {"prefix_set", &s.PrefixSet},
	}
}

const maxSinks = 256

func (c *checker) sinks(sinks []Sink, tree table) {
	if len(sinks) > maxSinks {
		c.addf(at("sink", maxSinks), "there are %d sinks; the limit is %d", len(sinks), maxSinks)
		return
	}
	for i := range sinks {
		p, s := at("sink", i), &sinks[i]
		if s.kind == nil {
			c.add(p.to("type"), c.sinkKinds.typeError(s.Type))
			continue
		}
		c.sink(p, s, tree)
		// One carbon may well get two namespaces, but never the same lines twice.
		same := func(other Sink) bool { return other.Address == s.Address && reflect.DeepEqual(other, *s) }
		if j := slices.IndexFunc(sinks[:i], same); j >= 0 && s.Address != Stdout && !s.kind.MemoryNeeds(*s).IsPulled {
			c.addf(p.to("address"), "sinks %d and %d have the same address and settings, so every flush would go twice", j+1, i+1)
		}
	}
}

// sinkListeners refuses a sink that would listen where something else of the agent does.
func (c *checker) sinkListeners(cfg *Config) {
	taken := map[string][]string{"http": {cfg.HTTP}, "admin.address": {cfg.Admin.Address}, "listen.tcp": cfg.Listen.TCP}
	for i, s := range cfg.Sinks {
		if s.kind == nil || !s.kind.MemoryNeeds(s).IsPulled {
			continue
		}
		for _, key := range slices.Sorted(maps.Keys(taken)) {
			if slices.ContainsFunc(taken[key], func(other string) bool { return Collide(other, s.Address) }) {
				c.addf(at("sink", i, "address"), "%s is also the address of %s", quote(s.Address), key)
			}
		}
		taken[fmt.Sprint("sink ", i+1)] = []string{s.Address}
	}
}

// typeError says what is wrong with a type that names no kind.
func (kinds SinkKinds) typeError(sinkType string) error {
	var names, quoted []string
	for _, k := range kinds {
		names = append(names, k.Name())
		quoted = append(quoted, quote(k.Name()))
	}
	if sinkType == "" {
		return fmt.Errorf("is required: %s", suggest.OneOf(quoted))
	}
	return checkWord(sinkType, names...)
}

// sink has the kind check its own keys, and checks those that kinds share.
func (c *checker) sink(p path, s *Sink, tree table) {
	c.foreignKeys(p, s, tree)
	s.kind.Check(SinkChecker{&c.problems, p, tree}, s)
	c.add(p.to("host_in_names"), checkWord(s.HostInNames, Off, AsTag, AsPrefix))
	for i, stat := range s.TimerStats {
		c.add(p.to("timer_stats").to(i), checkTimerStat(stat))
	}
	c.add(p.to("queue_size"), autoOrAtLeast(s.QueueSize, 64<<10))
	c.add(p.to("spool_size"), atLeast(s.SpoolSize, 64<<10))
	c.add(p.to("timeout"), positive(s.Timeout))
}

// foreignKeys refuses the keys that only other kinds of sink take. It looks at
// the file, since a key may be set to its default.
func (c *checker) foreignKeys(p path, s *Sink, tree table) {
	for field := range reflect.TypeFor[Sink]().Fields() {
		key := field.Tag.Get("toml")
		if written(tree, p.to(key)) && !s.Takes(key) {
			c.addf(p.to(key), "applies only to %s sink, and this one is %s", withArticle(suggest.OneOf(c.sinkKinds.namesTaking(key))), s.Type)
		}
	}
}

func withArticle(words string) string {
	if strings.IndexAny(words, "aeiou") == 0 {
		return "an " + words
	}
	return "a " + words
}

// written reports whether the parsed file has a value at p.
func written(node any, p path) bool {
	for _, step := range p {
		key, _ := step.(string)
		i, _ := step.(int)
		switch parent := node.(type) {
		case table:
			node = parent[key]
		case []table:
			node = parent[i]
		case []any:
			node = parent[i]
		default:
			return false
		}
	}
	return node != nil
}

func checkTimerStat(stat string) error {
	// People copy names such as upper_90 from their dashboards.
	family := strings.TrimRight(stat, "0123456789_") + "_percent"
	if strings.ContainsAny(stat, "0123456789") && slices.Contains(statistic.Families(), family) {
		return fmt.Errorf("%q is unknown; write %q, which covers each of timers.percentiles", stat, family)
	}
	return checkWord(stat, statistic.Families()...)
}

// tidyNodes checks a piece of a Graphite path and trims the dots around it.
func tidyNodes(s *string) error {
	*s = strings.Trim(*s, ".")
	if strings.Contains(*s, "..") {
		return errors.New("has an empty node between two dots")
	}
	for _, r := range *s {
		if !nameRune(r) {
			return fmt.Errorf("cannot contain %q; use letters, digits, _ and -, with dots between nodes", r)
		}
	}
	return nil
}

func nameRune(r rune) bool {
	return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' || r == '_' || r == '-' || r == '.'
}
