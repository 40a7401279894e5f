package agent

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"time"

	"weir/flush"
	"weir/internal/config"
	"weir/internal/spool"
	"weir/tags"
)

// A sinkPlan is all that is needed to start a sink, or to change one.
type sinkPlan struct {
	identity
	address   string // without secrets
	encoder   flush.Encoder
	transport flush.Transport
	options   flush.SinkOptions
	team      *team
}

// A leaver is a removed sink that still delivers what it holds.
type leaver struct {
	dir   string
	hurry context.CancelFunc
	gone  chan struct{}
}

// prepare does all that can fail in changing to cfg's sinks. Call either commit
// or abort, once. The state directory stays as it was at the start.
func (set *sinkSet) prepare(cfg config.Config, hostname string) (commit, abort func(), err error) {
	var teams []*team
	var plans []sinkPlan
	abort = func() {
		for _, p := range plans {
			p.transport.Close()
		}
	}
	for i, c := range cfg.Sinks {
		teams = append(teams, newTeam(cfg, i, hostname))
		members, err := set.planTeam(cfg, teams[i], hostname)
		if err != nil {
			abort()
			return nil, nil, fmt.Errorf("cannot open the %s sink: %w", c.Type, err)
		}
		plans = append(plans, members...)
	}
	spare := set.spareSpools()
	return func() { set.swap(teams, plans, spare, time.Duration(cfg.ShutdownTimeout)) }, abort, nil
}

func (set *sinkSet) plan(cfg config.Config, c config.Sink, address, hostname string) (sinkPlan, error) {
	transport, err := openTransport(c, hostname, set.stdout)
	if err != nil {
		return sinkPlan{}, err
	}
	log := set.log.With("sink", c.Type, "address", address)
	if c.Type == config.Graphite && !c.IsCluster() {
		warnOfSharedNames(log, cfg, hostname, c, c.Address)
	}
	return sinkPlan{identity: identify(c), address: address, encoder: newEncoder(cfg, c, hostname), transport: transport, options: flush.SinkOptions{
		QueueSize: int(c.QueueSize), SpoolSize: int64(c.SpoolSize), Timeout: time.Duration(c.Timeout), Log: log,
		SingleBlock: c.Type == config.Prometheus || c.Format == config.ServiceControl && isURL(c.Address),
	}}, nil
}

func warnOfSharedNames(log *slog.Logger, cfg config.Config, hostname string, c config.Sink, addresses ...string) {
	if cfg.Fleet.Wait > 0 {
		return // its names are the whole fleet's
	}
	if c.HostInNames == config.Off && cfg.Tags.Add[tags.Host] == "" && slices.ContainsFunc(addresses, func(a string) bool { return isRemote(a, hostname) }) {
		log.Warn(`hosts that flush one name to one carbon overwrite each other; set host_in_names to "tag" or "prefix"`)
	}
}

// swap gives each plan the running sink or the spare spool that matches it.
func (set *sinkSet) swap(teams []*team, plans []sinkPlan, spare []sink, grace time.Duration) {
	set.mu.Lock()
	defer set.mu.Unlock()
	for _, t := range set.teams {
		t.isOutdated.Store(true)
	}
	first, now := set.started == 0, time.Now()
	heirs, unclaimed := match(plans, slices.Concat(set.current(), spare))
	successors := findSuccessors(teams, plans, heirs)
	for i, p := range plans {
		s := &heirs[i]
		s.identity, s.address, s.team, s.isRemoved = p.identity, p.address, p.team, false
		p.options.SpoolLabel = p.label(now, i)
		if s.Sink == nil && s.dir == "" {
			s.dir = set.newSpool(p.kind, slices.Concat(heirs, unclaimed))
		}
		s.keepTotals(p.options.Log)
		set.run(s, p.encoder, p.transport, p.options)
		p.team.members = append(p.team.members, *s)
	}
	for _, s := range unclaimed {
		if to := successors.claim(s); to != nil {
			heirs = append(heirs, set.handOver(s, to, now))
		} else if s.Sink != nil {
			set.retire(s, grace)
		} else if first {
			set.leaveSpool(s.dir)
		}
	}
	set.teams = teams
	set.sinks.Store(&heirs)
}

// run starts a sink, or changes one that runs.
func (set *sinkSet) run(s *sink, e flush.Encoder, t flush.Transport, o flush.SinkOptions) {
	if s.Sink != nil {
		s.Reconfigure(e, t, o)
		return
	}
	set.evict(s.dir)
	set.started++
	o.SpoolDir = s.dir
	s.Sink, s.id = flush.StartSink(e, t, o), strconv.Itoa(set.started)
}

// retire stops a sink in the background.
func (set *sinkSet) retire(s sink, grace time.Duration) {
	ctx, hurry := context.WithTimeout(context.Background(), grace)
	l := leaver{s.dir, hurry, make(chan struct{})}
	set.leaving = append(slices.DeleteFunc(set.leaving, leaver.isGone), l)
	go func() {
		defer close(l.gone)
		defer hurry()
		s.markStale()
		s.Stop(ctx)
		stats := s.Stats()
		set.log.Info("removed a sink", "sink", s.kind, "address", s.address, "undelivered", stats.Queued, "discarded", stats.Discarded)
		if s.dir != "" && !stats.SpoolDegraded { // a disk that hangs would hold up the stop
			set.leaveSpool(s.dir)
		}
	}()
}

func (l leaver) isGone() bool {
	select {
	case <-l.gone:
		return true
	default:
		return false
	}
}

// evict cuts short the removed sink, if any, that still has a spool open.
func (set *sinkSet) evict(dir string) {
	for _, l := range set.leaving {
		if dir != "" && l.dir == dir {
			l.hurry()
			<-l.gone
		}
	}
}

// leaveSpool deals with a spool that no sink has.
func (set *sinkSet) leaveSpool(dir string) {
	if found, err := spool.Survey(dir); err == nil && found.Bytes > 0 {
		set.log.Warn("no sink claims a spool; add a sink of its type to deliver it, or delete it", "directory", dir, "bytes", found.Bytes)
	} else if err == nil {
		spool.Remove(dir)
	}
}
