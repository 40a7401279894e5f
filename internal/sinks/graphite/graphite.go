// Package graphite is the kind of sink that sends to one carbon or to a cluster of
// them. Its encoders are the public package flush/graphite.
//
// The protocols: https://graphite.readthedocs.io/en/latest/feeding-carbon.html
package graphite

import (
	"weir/flush"
	carbon "weir/flush/graphite"
	"weir/internal/config"
	"weir/internal/memory"
	"weir/internal/sinks/graphite/cluster"
	"weir/internal/sinks/kind"
	"weir/metric"
)

// Kind is the kind.Kind of type = "graphite".
type Kind struct{}

// Name implements kind.Kind.
func (Kind) Name() string { return "graphite" }

// Traits implements kind.Kind.
func (Kind) Traits() kind.Traits {
	return kind.Traits{Input: kind.IntervalTotals, HasClusters: true, IsEtsyBackend: true}
}

// MemoryNeeds implements kind.Kind.
func (Kind) MemoryNeeds(s config.Sink) memory.SinkSettings {
	isTCP := s.Address != config.Stdout
	needs := memory.SinkSettings{HasWindow: isTCP, HasReplay: isTCP && s.Replay > 0}
	if s.IsCluster() {
		needs.Nodes = len(s.Addresses)
		needs.Replication = s.Replication
	}
	return needs
}

// NewEncoder implements kind.Kind.
func (Kind) NewEncoder(s kind.Setup) flush.Encoder {
	if s.Protocol == config.Pickle {
		return newEncoder(carbon.NewPickle, s)
	}
	return newEncoder(carbon.New, s)
}

// NewRoutingEncoder implements kind.Router.
func (Kind) NewRoutingEncoder(s kind.Setup) flush.Encoder {
	if s.Naming == carbon2Naming { // its lines have no path; the sink's own encoder converts tagged ones
		s.Naming = taggedNaming
	}
	return newEncoder(carbon.NewForRouting, s)
}

// relaySafeEncoder has a method of every encoder of package carbon, which is no part of the public API.
type relaySafeEncoder interface{ UseRelaySafeNames() }

func newEncoder(construct func(flush.Options, carbon.Namespace, carbon.Naming) flush.Encoder, s kind.Setup) flush.Encoder {
	encoder := construct(s.EncoderOptions(), namespace(s), naming(s))
	if s.RelaySafe {
		encoder.(relaySafeEncoder).UseRelaySafeNames()
	}
	return encoder
}

func naming(s kind.Setup) carbon.Naming {
	return map[string]carbon.Naming{taggedNaming: carbon.Tagged, dottedNaming: carbon.Dotted, carbon2Naming: carbon.Carbon2}[s.Naming]
}

func namespace(s kind.Setup) carbon.Namespace {
	return carbon.Namespace{
		Legacy: s.LegacyNamespace, Prefix: s.GlobalPrefix, Suffix: s.GlobalSuffix, OnlyRates: !s.Agent.Etsy.FlushCounts,
		Counter: s.PrefixCounter, Timer: s.PrefixTimer, Gauge: s.PrefixGauge, Set: s.PrefixSet,
	}
}

// OpenTransport implements kind.Kind. In a cluster it is called with each node's address.
func (Kind) OpenTransport(s kind.Setup) (flush.Transport, kind.Delivery, error) {
	return flush.TCP(s.Address), kind.Delivery{Replay: s.Replay, NoConfirm: !s.Confirm}, nil
}

// A previewer gives the name and value of each line that Append would write. The
// plaintext encoder has the method, which is no part of the public API.
type previewer interface {
	Preview(b *metric.Block, visit func(name, value string))
}

// Preview implements kind.Kind. Pickle has the same names and values as plaintext.
func (Kind) Preview(s kind.Setup, blocks []*metric.Block) (p kind.Preview) {
	encoder := newEncoder(carbon.New, s).(previewer)
	for _, b := range blocks {
		encoder.Preview(b, func(name, value string) { p.Rows = append(p.Rows, kind.Row{Name: name, Value: value}) })
	}
	if s.IsCluster() {
		ring := cluster.NewRing(s.Addresses, s.Replication, s.DiverseReplicas)
		for i, row := range p.Rows {
			for _, owner := range ring.Owners([]byte(row.Name)) {
				p.Rows[i].Nodes = append(p.Rows[i].Nodes, ring.Nodes[owner].Name)
			}
		}
	}
	return p
}
