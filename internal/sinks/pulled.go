package sinks

import (
	"errors"
	"fmt"
	"net"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"weir/internal/config"
	"weir/internal/sinks/kind"
	"weir/metric"
)

// A pulledSink is a [[sink]] whose receivers fetch from it. It has a listener in place of a queue and
// a transport. A reload makes new ones, which take over the endpoints and listeners of the old.
type pulledSink struct {
	*sinkGroup
	id       string
	endpoint kind.Endpoint
	listener net.Listener
	isServed bool // the endpoint has the listener
}

func (set *Set) pulled() []pulledSink { return *set.pulledSinks.Load() }

// Serve lets the pulled sinks answer. Until then, requests wait.
func (set *Set) Serve(from kind.Source) {
	set.mu.Lock()
	defer set.mu.Unlock()
	set.source = &from
	set.servePulled(slices.Clone(set.pulled()))
}

// servePulled makes some sinks the current ones.
func (set *Set) servePulled(all []pulledSink) {
	for i := range all {
		if s := &all[i]; set.source != nil && !s.isServed {
			s.endpoint.Serve(s.listener, *set.source)
			s.isServed = true
		}
	}
	set.pulledSinks.Store(&all)
}

// AddOpen gives the pulled sinks the open interval so far.
func (set *Set) AddOpen(blocks []*metric.Block) { set.giveOpen(blocks, kind.Endpoint.AddOpen) }

// AddRestored gives the pulled sinks what a start has restored, so that gauges need not wait for a flush.
func (set *Set) AddRestored(peekWithIdle func() []*metric.Block) {
	if len(set.pulled()) > 0 {
		set.AddOpen(peekWithIdle())
	}
}

// Rename calls rename, which moves series to other names with their values. The pulled sinks count the open
// interval so far under the old names, and the rest under the new. Idle running totals move too, so the sinks
// must skip those as well. No sample may come meanwhile.
func (set *Set) Rename(peek, peekWithIdle func() []*metric.Block, rename func()) {
	if len(set.pulled()) == 0 {
		rename()
		return
	}
	set.AddOpen(peek())
	rename()
	set.giveOpen(peekWithIdle(), kind.Endpoint.SkipOpen)
}

func (set *Set) giveOpen(blocks []*metric.Block, give func(kind.Endpoint, []*metric.Block, time.Time)) {
	set.mu.Lock()
	defer set.mu.Unlock()
	var own ownFilter
	for _, s := range set.pulled() {
		give(s.endpoint, own.filterFor(s.Setup, blocks), time.Now())
	}
}

// planPulled binds the new addresses. After an error the old sinks are as they were.
func (set *Set) planPulled(groups []*sinkGroup) ([]pulledSink, error) {
	plans := matchPulled(groups, slices.Clone(set.pulled()))
	// 127.0.0.1:9102 must be given up before :9102 can be bound. That comes last, so that it is seldom undone.
	var released []pulledSink
	for _, mustRelease := range []bool{false, true} {
		for i := range plans {
			p := &plans[i]
			inTheWay := slices.DeleteFunc(slices.Clone(set.pulled()), func(old pulledSink) bool { return !old.blocks(p.Address) })
			if p.listener != nil || len(inTheWay) > 0 != mustRelease {
				continue
			}
			for _, old := range inTheWay {
				old.listener.Close()
			}
			released = append(released, inTheWay...)
			l, err := net.Listen("tcp", p.Address)
			if err != nil {
				set.undoBinds(plans, released)
				return nil, fmt.Errorf("cannot open the %s sink on %s: %w", p.Type, p.Address, causeOf(err))
			}
			p.listener = l
		}
	}
	return plans, nil
}

// causeOf leaves out the operation and the address.
func causeOf(err error) error {
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return failed.Err
	}
	return err
}

// matchPulled gives each group the old sink with its address, or else the endpoint of one that is left over.
func matchPulled(groups []*sinkGroup, old []pulledSink) []pulledSink {
	plans := make([]pulledSink, len(groups))
	for _, needsAddress := range []bool{true, false} {
		for i, g := range groups {
			j := slices.IndexFunc(old, func(s pulledSink) bool { return s.Type == g.Type && (s.Address == g.Address || !needsAddress) })
			if j >= 0 && plans[i].endpoint == nil {
				plans[i] = pulledSink{id: old[j].id, endpoint: old[j].endpoint}
				if needsAddress {
					plans[i] = old[j]
				}
				old = slices.Delete(old, j, j+1)
			}
			plans[i].sinkGroup = g
		}
	}
	return plans
}

// undoBinds closes the listeners that the plans have opened, and binds again those that were released for them.
func (set *Set) undoBinds(plans, released []pulledSink) {
	set.mu.Lock()
	defer set.mu.Unlock()
	current := slices.Clone(set.pulled())
	for _, p := range plans {
		if p.listener != nil && !slices.ContainsFunc(current, p.sharesListener) {
			p.listener.Close()
		}
	}
	for i, s := range current {
		if !slices.ContainsFunc(released, s.sharesListener) {
			continue
		}
		l, err := net.Listen("tcp", s.listener.Addr().String())
		if err != nil {
			s.Log.Error("cannot listen again", "error", err)
			continue
		}
		current[i].listener, current[i].isServed = l, false
	}
	set.servePulled(current)
}

func (s pulledSink) sharesListener(other pulledSink) bool { return s.listener == other.listener }

// applyPulled starts or changes the planned sinks, and closes the others. The caller holds the lock.
func (set *Set) applyPulled(plans []pulledSink) {
	old := set.pulled()
	for i := range plans {
		p := &plans[i]
		p.Log = set.log.With("sink", p.Type, "address", p.Address)
		if p.endpoint != nil {
			p.endpoint.Reconfigure(p.Setup, p.share)
			continue
		}
		set.started++
		p.id = strconv.Itoa(set.started)
		p.endpoint = kind.Of(p.Sink).(kind.Puller).NewEndpoint(p.Setup, p.share, set.totalsFile(plans, i))
	}
	set.servePulled(plans)
	for _, s := range old {
		if !slices.ContainsFunc(plans, func(p pulledSink) bool { return p.endpoint == s.endpoint }) {
			s.endpoint.Close("")
		}
		if !slices.ContainsFunc(plans, s.sharesListener) {
			s.listener.Close()
		}
	}
}

// totalsFile names a sink's file by its place among the pulled sinks, so a new address keeps its totals.
func (set *Set) totalsFile(all []pulledSink, i int) string {
	if set.spools == "" {
		return ""
	}
	return filepath.Join(filepath.Dir(set.spools), fmt.Sprintf("%s-%d.totals", all[i].Type, i+1))
}

func (set *Set) stopPulled() {
	all := set.pulled()
	for i, s := range all {
		s.endpoint.Close(set.totalsFile(all, i))
		s.listener.Close()
	}
}

func (s pulledSink) blocks(address string) bool {
	return config.Collide(s.listener.Addr().String(), address) || config.Collide(s.Address, address)
}
