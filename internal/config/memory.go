package config

import (
	"fmt"
	"strings"

	"weir/internal/memory"
)

// AutoSize is a Size, or "auto" for a share of the memory budget.
type AutoSize int64

// Auto is the AutoSize that Config.MemoryPlan works out.
const Auto AutoSize = -1

func parseAutoSize(s string) (AutoSize, error) {
	if strings.EqualFold(strings.TrimSpace(s), "auto") {
		return Auto, nil
	}
	size, err := parseSize(s)
	return AutoSize(size), err
}

// String writes s as a file would.
func (s AutoSize) String() string {
	if s == Auto {
		return "auto"
	}
	return Size(s).String()
}

// bytes returns 0 for Auto.
func (s AutoSize) bytes() int64 { return max(int64(s), 0) }

func autoOrAtLeast(s, low AutoSize) error {
	if s != Auto && s < low {
		return fmt.Errorf("must be at least %v; got %v", low, s)
	}
	return nil
}

// OnHost returns the settings for a host with the given limits. Until then they
// are those of a large machine.
func (c Config) OnHost(host memory.Host) Config {
	c.host = host
	return c
}

// Listening returns the [listen] table, with a max_connections of 0 worked out from the memory budget.
func (c Config) Listening() Listen {
	l := c.Listen
	if l.MaxConnections == 0 {
		sockets := max(len(l.TCP)+len(l.Unix), 1)
		l.MaxConnections = min(max(memory.StreamsFor(c.host, c.Limits.Memory.bytes())/sockets, 1), maxConnections)
	}
	return l
}

// MemoryPlan divides the memory budget. It reads no file, and takes a few microseconds.
func (c Config) MemoryPlan() memory.Plan {
	s := memory.Settings{Budget: c.Limits.Memory.bytes(), MaxMemory: c.Limits.MaxMemory.bytes(), MaxRelayed: c.Limits.MaxRelayed.bytes()}
	s.Streams = (len(c.Listen.TCP) + len(c.Listen.Unix)) * c.Listening().MaxConnections
	for _, sink := range c.Sinks {
		needs := sink.kind.MemoryNeeds(sink)
		needs.Queue = sink.QueueSize.bytes()
		needs.Totals = sink.TotalsSize.bytes()
		s.Sinks = append(s.Sinks, needs)
	}
	return memory.NewPlan(c.host, s)
}
