package agent

import (
	"context"
	"net"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"weir/internal/compat/etsy/repeater"
	"weir/internal/config"
	"weir/internal/inspect/accounts"
)

// repeaterSet has the targets that readers copy to, and those that still drain.
type repeaterSet struct {
	targets  atomic.Pointer[[]*repeater.Target]
	draining sync.WaitGroup
}

func (set *repeaterSet) current() []*repeater.Target {
	if targets := set.targets.Load(); targets != nil {
		return *targets
	}
	return nil
}

// adoptRepeaters keeps the targets that stay, with their queues. The readers must be paused.
func (p *pipeline) adoptRepeaters(cfg config.Config) {
	old := slices.Clone(p.repeaters.current())
	var targets []*repeater.Target
	for _, c := range cfg.Repeaters {
		memory := inputLimitsOf(cfg).repeaters / len(cfg.Repeaters)
		isSame := func(t *repeater.Target) bool {
			return t.Address == c.Address && t.Network == c.Protocol && t.PacketLength == c.PacketLength
		}
		if i := slices.IndexFunc(old, isSame); i >= 0 {
			old[i].SetMemory(memory)
			targets = append(targets, old[i])
			old = slices.Delete(old, i, i+1)
			continue
		}
		targets = append(targets, repeater.Start(repeater.Options{
			Network: c.Protocol, Address: c.Address, IsOwn: p.listensOn, Log: p.log.With("repeater", c.Address, "protocol", c.Protocol),
			Memory: memory, PacketLength: c.PacketLength,
		}))
	}
	for _, r := range p.readers {
		r.repeaters = targets
	}
	p.repeaters.targets.Store(&targets)
	p.repeaters.retire(old, cfg.ShutdownTimeout)
}

// retire drains targets in the background.
func (set *repeaterSet) retire(targets []*repeater.Target, grace config.Duration) {
	for _, t := range targets {
		set.draining.Go(func() {
			ctx, cancel := context.WithTimeout(context.Background(), time.Duration(grace))
			defer cancel()
			t.Stop(ctx)
			stats := t.Stats()
			t.Log.Info("a repeater has stopped", "sent", stats.Sent, "dropped", stats.Dropped)
		})
	}
}

// stopRepeaters starts to drain them, while the last flush runs. The readers must have stopped.
func (p *pipeline) stopRepeaters() (wait func()) {
	p.flushing.Lock()
	defer p.flushing.Unlock()
	p.stopped = true // so that no reload starts another
	p.repeaters.retire(p.repeaters.current(), p.config.Load().ShutdownTimeout)
	return p.repeaters.draining.Wait
}

// listensOn sees the loops that the config check cannot: through a name, or an inherited socket.
func (p *pipeline) listensOn(network string, to netip.AddrPort) bool {
	return slices.ContainsFunc(p.sources, func(s source) bool {
		if s.Endpoint().Network != network {
			return false
		}
		own, _ := netip.ParseAddrPort(s.Endpoint().Address)
		return own.Port() == to.Port() && receives(own.Addr().Unmap(), to.Addr())
	})
}

// receives reports whether a socket bound to own gets what is sent to its port at an address.
func receives(own, to netip.Addr) bool {
	switch {
	case own.Is4() && to.Is6():
		return false
	case !own.IsUnspecified():
		return own == to || to.IsUnspecified() && own.IsLoopback()
	}
	addresses, _ := net.InterfaceAddrs() // loopback is the likely mistake, and needs none
	return to.IsLoopback() || to.IsUnspecified() || slices.ContainsFunc(addresses, func(a net.Addr) bool {
		prefix, err := netip.ParsePrefix(a.String())
		return err == nil && prefix.Addr() == to.WithZone("")
	})
}

func (set *repeaterSet) stats() (all []accounts.RepeaterStats) {
	for _, t := range set.current() {
		all = append(all, accounts.OfRepeater(t))
	}
	return all
}
