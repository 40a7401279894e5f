package config

import (
	"slices"
	"time"

	"weir/internal/memory"
)

// A SinkKind is the part of a kind of sink that deals with settings. Package
// sinks/kind has the rest, and package sinks/registry lists the kinds.
//
// Settings are compared with reflect.DeepEqual, so a kind is an empty struct.
type SinkKind interface {
	// Name is the value of the key type, in lower-case letters and digits. It
	// also names the kind's spools on disk, so it never changes.
	Name() string
	// Keys lists the keys of [[sink]] that the kind takes, beyond those that every
	// sink has: type, address, own_metrics, queue_size, spool_size and timeout. Others are refused.
	Keys() []string
	// SetDefaults gives the kind's keys their defaults, where those are not zero.
	SetDefaults(s *Sink)
	// Check reports what is wrong with the address and with the kind's keys. It
	// may tidy spellings that mean the same.
	Check(c SinkChecker, s *Sink)
	// MemoryNeeds says what the sink holds beside its queue. Most need nothing more.
	MemoryNeeds(s Sink) memory.SinkSettings
}

// An asSentKind is a SinkKind whose receivers expect names and tags as they were sent.
type asSentKind interface{ WantsTextAsSent() }

// defaultAsSent is the default of names.as_sent: whether every sink, of the settings and of the
// flags, is of an asSentKind. A centre is left out, since it must agree with its hosts.
func defaultAsSent(cfg *Config, flags map[string][]string, kinds SinkKinds) bool {
	used := slices.DeleteFunc(slices.Clone(kinds), func(k SinkKind) bool {
		return flags[k.Name()] == nil && !slices.ContainsFunc(cfg.Sinks, func(s Sink) bool { return s.Type == k.Name() })
	})
	needsSafeText := func(k SinkKind) bool {
		_, wantsAsSent := k.(asSentKind)
		return !wantsAsSent
	}
	return len(used) > 0 && !slices.ContainsFunc(used, needsSafeText) && cfg.Fleet.Wait == 0
}

// SinkKinds are the kinds that settings may name. An agent with no sink gets one
// of the first kind.
type SinkKinds []SinkKind

// Find returns the kind with a name, or nil.
func (kinds SinkKinds) Find(name string) SinkKind {
	for _, k := range kinds {
		if k.Name() == name {
			return k
		}
	}
	return nil
}

// DefaultSink returns a sink of the named kind that writes to standard output.
// If there is no such kind, the sink has none, and its check fails.
func (kinds SinkKinds) DefaultSink(name string) Sink {
	s := Sink{
		Type: name, Address: Stdout, HostInNames: Off, QueueSize: Auto, SpoolSize: 1 << 30, Timeout: Duration(10 * time.Second),
		OwnMetrics: true, kind: kinds.Find(name),
	}
	if s.kind != nil {
		s.kind.SetDefaults(&s)
	}
	return s
}

// namesTaking returns the names of the kinds that take a key.
func (kinds SinkKinds) namesTaking(key string) (names []string) {
	for _, k := range kinds {
		if takesKey(k, key) {
			names = append(names, k.Name())
		}
	}
	return names
}

func takesKey(k SinkKind, key string) bool {
	common := []string{"type", "address", "own_metrics", "queue_size", "spool_size", "timeout"}
	return slices.Contains(common, key) || slices.Contains(k.Keys(), key)
}

// Kind returns the kind that Type names.
func (s Sink) Kind() SinkKind { return s.kind }

// Takes reports whether a key applies to the sink's kind.
func (s Sink) Takes(key string) bool { return takesKey(s.kind, key) }
