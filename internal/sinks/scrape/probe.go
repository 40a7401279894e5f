package scrape

import (
	"context"
	"errors"
	"net"
	"syscall"

	"weir/internal/sinks/cure"
	"weir/internal/sinks/kind"
)

// windowsAddressInUse is WSAEADDRINUSE.
const windowsAddressInUse = syscall.Errno(10048)

// Probes implements kind.Prober. It listens for a moment, and accepts nothing.
func (Kind) Probes(s kind.Setup) []kind.Probe {
	return []kind.Probe{{Run: func(ctx context.Context) (string, error) {
		l, err := new(net.ListenConfig).Listen(ctx, "tcp", s.Address)
		switch {
		case err == nil:
			return "the address is free", l.Close()
		case errors.Is(err, syscall.EADDRINUSE), errors.Is(err, windowsAddressInUse):
			return "the address is in use, which is right only if this agent is running", nil
		}
		known := cure.For(cure.Carbon).OfError(err) // for a name that is not found
		if known.Part != cure.Name {
			known = cure.Cure{Part: cure.Connection, Text: "use an address of this machine, and a port that this user may bind"}
		}
		return "", known.Add(err)
	}}}
}
