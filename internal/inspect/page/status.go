package page

import (
	"slices"
	"time"

	"weir/internal/inspect/accounts"
)

// agentStatus is what the status page shows of the agent itself. It has no secrets.
type agentStatus struct {
	Host         string             `json:"host"`
	Interval     int64              `json:"interval"`   // in milliseconds
	FleetWait    int64              `json:"fleet_wait"` // likewise; 0 unless it is a centre
	Listeners    []listenAddress    `json:"listeners"`
	Problems     []string           `json:"problems"`
	Stats        accounts.Stats     `json:"stats"`
	SinkIDs      []string           `json:"sink_ids"` // for each of Stats.Sinks
	Refusals     []accounts.Refusal `json:"refusals"`
	Explanations map[string]string  `json:"explanations"` // of the reasons for refusal
	HasMappings  bool               `json:"has_mappings"`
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
		Listeners: p.listeners(), Stats: p.agent.FullStats(),
		Problems: append([]string{}, p.agent.Health()...), Refusals: append([]accounts.Refusal{}, p.agent.Refusals()...),
		Explanations: accounts.Explanations(), HasMappings: p.agent.Mappings() != nil,
	}
	for _, sink := range s.Stats.Sinks {
		s.SinkIDs = append(s.SinkIDs, sink.ID)
	}
	return s
}

func (p *Page) totals() Totals {
	s := p.agent.Stats()
	totals := Totals{Lines: s.Lines.Received, Refused: s.Lines.Refused, Dropped: s.Datagrams.Dropped, Series: s.Series}
	for _, sink := range s.Sinks {
		totals.Backlogs = append(totals.Backlogs, Backlog{Sink: sink.ID, Points: sink.Queued})
	}
	return totals
}
