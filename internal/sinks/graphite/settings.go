package graphite

import (
	"errors"
	"time"

	"weir/internal/config"
)

// The words of the key naming.
const (
	taggedNaming  = "tagged"
	dottedNaming  = "dotted"
	carbon2Naming = "carbon2"
)

// Keys implements kind.Kind.
func (Kind) Keys() []string {
	return []string{
		"host_in_names", "timer_stats", "protocol", "naming", "relay_safe", "replay", "confirm",
		"legacy_namespace", "global_prefix", "global_suffix", "prefix_counter", "prefix_timer", "prefix_gauge", "prefix_set",
		"route", "addresses", "replication", "diverse_replicas",
	}
}

// SetDefaults implements kind.Kind. The names are Etsy StatsD's.
func (Kind) SetDefaults(s *config.Sink) {
	s.Protocol = config.Plaintext
	s.Naming = taggedNaming
	s.Replay = config.Duration(5 * time.Minute)
	s.Confirm = true

	s.LegacyNamespace = true
	s.GlobalPrefix = "stats"
	s.PrefixCounter = "counters"
	s.PrefixTimer = "timers"
	s.PrefixGauge = "gauges"
	s.PrefixSet = "sets"

	s.Route = config.Off
	s.Replication = 1
	s.DiverseReplicas = true
}

// Check implements kind.Kind.
func (Kind) Check(c config.SinkChecker, s *config.Sink) {
	checkRoute(c, s)
	if !s.IsCluster() && s.Address != config.Stdout {
		c.Add("address", checkAddress(s.Address))
	}
	checkProtocol(c, s)
	c.Word("naming", s.Naming, taggedNaming, dottedNaming, carbon2Naming)
	if s.RelaySafe && s.Naming == carbon2Naming {
		c.Addf("relay_safe", "carbon relays cannot read Carbon 2.0 lines; use naming = %q or %q", taggedNaming, dottedNaming)
	}
	if s.Replay < 0 || s.Replay > config.Duration(24*time.Hour) {
		c.Addf("replay", `must be from "0s" to "24h"`)
	}
	c.PathPieces(s)
}

func checkAddress(address string) error {
	port, err := config.Port(address, 2003)
	if err == nil && port == 0 {
		return errors.New("cannot connect to port 0; carbon's usual port is 2003")
	}
	return err
}

func checkProtocol(c config.SinkChecker, s *config.Sink) {
	switch {
	case s.Protocol != config.Pickle:
		c.Word("protocol", s.Protocol, config.Plaintext, config.Pickle)
	case s.Address == config.Stdout:
		c.Addf("protocol", `pickle is binary and cannot go to standard output; set address to carbon's pickle port, as in "localhost:2004"`)
	case s.Naming == carbon2Naming:
		c.Addf("protocol", "pickle cannot carry Carbon 2.0 lines; use naming = %q or %q", taggedNaming, dottedNaming)
	}
}
