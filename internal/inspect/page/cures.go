package page

import (
	"errors"

	"weir/internal/config"
	"weir/internal/inspect/accounts"
	"weir/internal/sinks/cure"
)

// addCures gives the errors of carbon sinks and repeaters the cures that weir check -connect has for them.
// An HTTP sink's error has its cure already, and may quote the errors of a server.
func addCures(stats *accounts.Stats, cures cure.Table) {
	withCure := func(text string) string {
		err := errors.New(text)
		return cures.OfError(err).Add(err).Error()
	}
	for i, s := range stats.Sinks {
		if !(config.Sink{Address: s.Address}).IsURL() {
			stats.Sinks[i].LastError = withCure(s.LastError)
		}
	}
	for i, r := range stats.Repeaters {
		stats.Repeaters[i].LastError = withCure(r.LastError)
	}
}
