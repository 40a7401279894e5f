package store

import (
	"hash/maphash"
	"strings"

	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/prometheus/naming"
	"weir/internal/table"
	"weir/metric"
	"weir/tags"
)

func (s *Store) hash(id string) uint64 { return maphash.String(s.seed, id) }

// findOrAdmit sets the update's series, and reports whether it has one.
func (s *Store) findOrAdmit(u *update) bool {
	isOwn := s.isReserved(u)
	e := s.series.Find(s.hash(u.id), u.id)
	if e != nil && e.Value.typ == u.typ && e.Value.isOwn == isOwn {
		u.series = &e.Value
		u.series.isMerged = u.series.isMerged || u.series.source != u.key
		if u.series.givesHelp && u.series.source == u.key && u.Descriptor != nil {
			s.setHelp(s.familyOf(u.id), u.Descriptor.Description)
		}
		return true
	}
	if u.isFlush && hidesAt(u.Point) <= u.now {
		return false
	}
	return s.admit(u)
}

// isReserved reports whether no sender may join an update's family. A centre's hosts send
// Etsy StatsD's figures under the same names as its own, with the label host.
func (s *Store) isReserved(u *update) bool {
	return u.Origin == metric.Own && (!s.options.IsCentre || strings.HasPrefix(u.id, naming.OwnPrefix))
}

// admit makes the update's series, unless it clashes or finds no room.
func (s *Store) admit(u *update) bool {
	isOwn := s.isReserved(u)
	name, _ := tags.Split(u.id)
	if isOwn {
		s.evictClashing(name, u.typ)
	}
	if other := s.clashing(name, u.typ, isOwn); other != nil {
		if !u.waitFor(other) {
			s.noteClash(u, name, other)
		}
		return false
	}
	v := series{created: s.updated, source: u.key, typ: u.typ, isOwn: isOwn}
	if u.Start != 0 && u.Origin != metric.Relayed {
		v.created = max(u.Start, s.began)
	}
	allowance := s.allowance(u.typ, u.Origin, u.id)
	// The agent's own figures are few, and most wanted when there is no room.
	if len(u.id) > table.MaxKey || !isOwn && s.newSize(u.id, u.typ) > s.roomWith(allowance) {
		u.count(&s.stats.LeftOut.Full)
		return false
	}
	s.allowed += allowance
	u.series, u.isNew = s.insert(u.id, v), true
	if f := s.familyOf(u.id); f.Help == "" || len(f.members) == 1 {
		f.Unit = s.namer.Unit()
		if u.Descriptor != nil {
			u.series.givesHelp = u.Descriptor.Description != ""
			s.setHelp(f, u.Descriptor.Description)
		}
	}
	return true
}

// roomWith returns the room for a series that brings an allowance. That is its own, whatever others have overdrawn.
func (s *Store) roomWith(allowance int64) int64 {
	return min(max(s.room(), 0)+allowance, s.options.Memory.MaxBytes-s.stats.Bytes)
}

func (s *Store) allowance(typ exposition.Type, origin metric.Origin, id string) int64 {
	if isTimer(typ) {
		return s.options.Memory.AllowanceOf(metric.Timer, origin, id)
	}
	return s.options.Memory.AllowanceOf(metric.Counter, origin, id)
}

func seriesSize(id string) int64 { return int64(table.SizeOf[series](len(id)) + indexSize) }

// newSize returns the bytes that a new series takes, with its family if that is new too.
func (s *Store) newSize(id string, typ exposition.Type) int64 {
	size := seriesSize(id)
	if name, _ := tags.Split(id); s.families[name] == nil {
		size += familySize + int64(len(name))
	}
	if isTimer(typ) {
		size += timerReserve
	}
	return size
}

// insert adds a series that clashes with none.
func (s *Store) insert(id string, v series) *series {
	name, _ := tags.Split(id)
	f := s.families[name]
	if f == nil {
		f = s.addFamily(name, v.typ, v.isOwn)
	}
	s.serial++
	v.serial = s.serial
	if isTimer(v.typ) {
		v.timer = s.timers.add()
		s.stats.Bytes += timerReserve
	}
	hash := s.hash(id)
	e := s.series.Insert(hash, id)
	e.Value = v
	f.members = append(f.members, s.series.PositionOf(hash, e))
	s.stats.Series++
	s.stats.Bytes += seriesSize(id)
	return &e.Value
}
