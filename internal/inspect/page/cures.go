package page

import (
	"errors"

	"weir/internal/inspect/accounts"
	"weir/internal/sinks/cure"
)

// addCures gives repeaters' errors their cures. A sink's error has its cure already.
func addCures(repeaters []accounts.RepeaterStats, cures cure.Table) {
	for i, r := range repeaters {
		err := errors.New(r.LastError)
		repeaters[i].LastError = cures.OfError(err).Add(err).Error()
	}
}
