package sinks

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"weir/flush"
	"weir/internal/config"
	"weir/internal/sinks/cure"
	"weir/internal/sinks/kind"
)

// A plan is all that is needed to start one sink or node, or to change one that runs.
type plan struct {
	identity
	setup     kind.Setup
	address   string // without secrets
	encoder   flush.Encoder
	transport flush.Transport
	options   flush.SinkOptions
	group     *sinkGroup
}

// Configure changes to cfg's sinks. All that can fail comes first, so after an
// error nothing has changed. The state directory stays as it was at the start.
func (set *Set) Configure(cfg config.Config, hostname string) error {
	var groups, pulledGroups []*sinkGroup
	var plans []plan
	closeTransports := func() {
		for _, p := range plans {
			p.transport.Close()
		}
	}
	for i, c := range cfg.Sinks {
		g := newGroup(cfg, i, hostname)
		if g.traits.IsPulled {
			pulledGroups = append(pulledGroups, g)
			continue
		}
		members, err := set.planGroup(g)
		if err != nil {
			closeTransports()
			return fmt.Errorf("cannot open the %s sink: %w", c.Type, err)
		}
		groups, plans = append(groups, g), append(plans, members...)
	}
	pulled, err := set.planPulled(pulledGroups)
	if err != nil {
		closeTransports()
		return err
	}
	set.apply(groups, plans, pulled, set.unusedSpools(), time.Duration(cfg.ShutdownTimeout))
	return nil
}

// plan has the kind build one sink or node. The address is the one to show.
func (set *Set) plan(setup kind.Setup, address string) (plan, error) {
	setup.Log = set.log.With("sink", setup.Type, "address", address)
	setup.LatestCure = &cure.Latest{Log: setup.Log}
	transport, delivery, err := set.openTransport(setup)
	if err != nil {
		return plan{}, err
	}
	options := flush.SinkOptions{
		QueueSize: int64(setup.QueueSize), SpoolSize: int64(setup.SpoolSize), Timeout: time.Duration(setup.Timeout), Log: setup.Log,
		SingleBlock: delivery.SingleBlock, NoConfirm: delivery.NoConfirm,
		Replay: cmp.Or(time.Duration(delivery.Replay), -1), // there, zero means the default and -1 means none
	}
	encoder := kind.Of(setup.Sink).(kind.Pusher).NewEncoder(setup)
	return plan{identity: identify(setup.Sink), setup: setup, address: address, encoder: encoder, transport: transport, options: options}, nil
}

func (set *Set) openTransport(setup kind.Setup) (flush.Transport, kind.Delivery, error) {
	if setup.Address == config.Stdout {
		return flush.Writer(set.stdout), kind.Delivery{}, nil
	}
	return kind.Of(setup.Sink).(kind.Pusher).OpenTransport(setup)
}

// apply gives each plan the running sink or the unused spool that matches it.
func (set *Set) apply(groups []*sinkGroup, plans []plan, pulled []pulledSink, unused []sink, grace time.Duration) {
	set.mu.Lock()
	defer set.mu.Unlock()
	for _, g := range set.groups {
		g.isOutdated.Store(true)
	}
	set.groups = groups
	first, now := set.started == 0, time.Now()
	set.removals.forgetDeletedSpools(unused)
	matched, unclaimed := match(plans, slices.Concat(set.current(), unused))
	successors := findSuccessors(groups, plans, matched)
	for i, p := range plans {
		s := &matched[i]
		s.identity, s.address, s.group, s.isRemoved = p.identity, p.address, p.group, false
		s.latestCure = p.setup.LatestCure
		p.options.SpoolLabel = p.label(now, i)
		if s.Sink == nil && s.dir == "" {
			s.dir = set.newSpool(p.kind, slices.Concat(matched, unclaimed))
		}
		s.setUpTotals(p.setup)
		set.run(s, set.filterPartials(p, s.dir), p.transport, p.options)
		p.group.members = append(p.group.members, *s)
	}
	for _, s := range unclaimed {
		to := successors.claim(s)
		switch {
		case to != nil:
			matched = append(matched, set.handOver(s, to, now))
		case s.Sink != nil:
			set.drain(s, grace)
		case first:
			set.reportUnclaimedSpool(s.dir)
		}
	}
	set.sinks.Store(&matched)
	set.applyPulled(pulled)
	set.applyLoan(false)
}

// run starts a sink, or changes one that runs.
func (set *Set) run(s *sink, e flush.Encoder, t flush.Transport, o flush.SinkOptions) {
	if s.Sink != nil {
		s.Reconfigure(e, t, o)
		return
	}
	set.claimSpool(s.dir)
	set.started++
	o.SpoolDir = s.dir
	s.Sink, s.id = flush.StartSink(e, t, o), strconv.Itoa(set.started)
}
