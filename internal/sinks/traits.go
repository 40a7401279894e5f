package sinks

import (
	"slices"

	"weir/internal/config"
	"weir/internal/sinks/kind"
)

// TakeEvents reports whether any sink of the settings takes DogStatsD's events.
func TakeEvents(cfg config.Config) bool {
	return slices.ContainsFunc(cfg.Sinks, func(s config.Sink) bool { return kind.Of(s).Traits().TakesEvents })
}

// ArePulled reports whether receivers fetch from any sink of the settings.
func ArePulled(cfg config.Config) bool {
	return slices.ContainsFunc(cfg.Sinks, func(s config.Sink) bool { return kind.Of(s).Traits().IsPulled })
}

// EtsyBackend returns the sink that is reported as Etsy StatsD's Graphite backend.
func EtsyBackend(cfg config.Config) (_ config.Sink, ok bool) {
	for _, s := range cfg.Sinks {
		if kind.Of(s).Traits().IsEtsyBackend {
			return s, true
		}
	}
	return config.Sink{}, false
}

// EtsyBackendStats returns the accounts of that sink, or of its first node.
func EtsyBackendStats(all []Stats) (_ Stats, ok bool) {
	for _, s := range all {
		if s.IsEtsyBackend {
			return s, true
		}
	}
	return Stats{}, false
}
