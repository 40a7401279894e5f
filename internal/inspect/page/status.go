package page

import (
	"slices"
	"time"

	"weir/internal/config"
	"weir/internal/inspect/accounts"
	"weir/metric"
)

// agentStatus is what the status page shows of the agent itself. It has no secrets.
type agentStatus struct {
	Host         string             `json:"host"`
	Interval     int64              `json:"interval"`   // in milliseconds
	FleetWait    int64              `json:"fleet_wait"` // likewise; 0 unless it is a centre
	Listeners    []listenAddress    `json:"listeners"`
	Problems     []string           `json:"problems"`
	Stats        accounts.Document  `json:"stats"`
	SinkIDs      []string           `json:"sink_ids"` // for each of Stats.Sinks
	Refusals     []accounts.Refusal `json:"refusals"`
	Explanations map[string]string  `json:"explanations"` // of the reasons for refusal
	HasMappings  bool               `json:"has_mappings"`
	SinkReasons  map[string]string  `json:"sink_reasons"`
	OnceKinds    []string           `json:"once_kinds"`
}

type listenAddress struct {
	Network string `json:"network"`
	Address string `json:"address"`
}

// listeners has each address once, however many readers it has.
func (p *Page) listeners() []listenAddress {
	all := []listenAddress{}
	for _, e := range p.agent.Endpoints {
		if l := (listenAddress{e.Network, e.Address}); !slices.Contains(all, l) {
			all = append(all, l)
		}
	}
	return all
}

func (p *Page) status() agentStatus {
	cfg := p.agent.Config()
	host, _ := cfg.Host() // it worked when these settings were adopted
	s := agentStatus{
		Host: host, Interval: time.Duration(cfg.Interval).Milliseconds(), FleetWait: time.Duration(cfg.Fleet.Wait).Milliseconds(),
		Listeners: p.listeners(), Stats: accounts.Document{Stats: p.agent.FullStats(), RemovedSinks: p.agent.RemovedSinks()},
		Problems: append([]string{}, p.agent.Health()...), Refusals: append([]accounts.Refusal{}, p.agent.Refusals()...),
		Explanations: accounts.Explanations(), HasMappings: p.agent.Mappings() != nil,
		SinkReasons: sinkReasons(), OnceKinds: onceKinds(cfg),
	}
	addCures(s.Stats.Repeaters, p.cures)
	for _, sink := range s.Stats.Sinks {
		s.SinkIDs = append(s.SinkIDs, sink.ID)
	}
	return s
}

// onceKinds returns the kinds of series that are flushed only with samples, since they expire at each flush.
func onceKinds(cfg *config.Config) (kinds []string) {
	expiries := [metric.Text + 1]config.Expiry{
		metric.Counter: cfg.Counters.Expire, metric.Gauge: cfg.Gauges.Expire, metric.Timer: cfg.Timers.Expire, metric.Set: cfg.Sets.Expire,
	}
	for _, kind := range []metric.Kind{metric.Counter, metric.Gauge, metric.Timer, metric.Set, metric.Text} {
		if time.Duration(expiries[kind]) < time.Duration(cfg.Interval) {
			kinds = append(kinds, kind.String())
		}
	}
	return kinds
}

func (p *Page) totals() Totals {
	s := p.agent.Stats()
	totals := Totals{Lines: s.Lines.Received, Refused: s.Lines.Refused, Dropped: s.Datagrams.Dropped, Series: s.Series}
	for _, sink := range s.Sinks {
		totals.Backlogs = append(totals.Backlogs, Backlog{Sink: sink.ID, Points: sink.Queued})
	}
	return totals
}
