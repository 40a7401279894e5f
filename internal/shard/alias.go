package shard

import (
	"math"
	"strings"
	"sync/atomic"

	"weir/internal/table"
	"weir/metric"
)

// An alias saves a known series from being hashed, copied and looked up for
// each sample. It holds a shard's number and an index into that lane's aliases.
const (
	shardBits              = 10
	unaliased metric.Alias = 1<<32 - 1
)

// The operations of records that manage aliases, and are not samples.
const (
	defineAlias metric.Op = 253 + iota
	releaseAlias
	forgetAliases
)

func makeAlias(shard, index int) metric.Alias { return metric.Alias(index<<shardBits | shard) }
func shardOf(a metric.Alias) int              { return int(a % (1 << shardBits)) }
func indexOf(a metric.Alias) int              { return int(a >> shardBits) }

// address is all that it takes to find a series, or to make it.
type address struct {
	hash       uint64
	key, meta  string
	descriptor *metric.Descriptor
}

// aliases is a shard's record of what one lane's aliases stand for. An alias takes four
// bytes while the table has its series, since the series' entry holds the key.
type aliases struct {
	// positions has the place of each alias's series in the table, or 0 if it has none.
	// It is negated while the next sample must go through shard.find.
	positions []int32
	// copies has the addresses that no entry holds in full: those of series that are
	// not in the table, or that come with meta tags or a descriptor that is not a mapping's.
	copies addressCopies
	// descriptors has, by index, those of mappings. It is only as long as it needs to be.
	descriptors []*metric.Descriptor
	// removedKeys has, by index, the keys of series that a compaction has removed. There may
	// be millions until the router releases their aliases, and copies would take twice as much.
	removedKeys                []string
	removedCount, removedBytes int
	// newest is the alias that was defined last, with its address still borrowed from the
	// batch. Its first sample nearly always follows, and makes a copy needless.
	newest      address
	newestIndex int

	orphans orphans
	bytes   atomic.Int64 // for the router to read
}

// define records an alias, whose index is new or has been released.
func (a *aliases) define(index int, at address) {
	a.copyNewest()
	if index == len(a.positions) {
		a.positions = append(a.positions, 0)
	}
	a.newest, a.newestIndex = at, index
	if isMapped(at.descriptor) {
		for len(a.descriptors) <= index {
			a.descriptors = append(a.descriptors, nil)
		}
		a.descriptors[index] = at.descriptor
	}
}

func (a *aliases) isNewest(index int) bool { return a.newest.key != "" && a.newestIndex == index }

func (a *aliases) copyNewest() {
	if a.newest.key != "" {
		a.addCopy(a.newestIndex, a.newest)
		a.newest = address{}
	}
}

func (a *aliases) addCopy(index int, at address) {
	at.key, at.meta = strings.Clone(at.key), strings.Clone(at.meta)
	a.copies.add(index, &addressCopy{address: at})
}

// dropAddress forgets an alias's address, whether that is borrowed or a copy.
func (a *aliases) dropAddress(index int) {
	if a.isNewest(index) {
		a.newest = address{}
		return
	}
	if a.removedKey(index) != "" {
		a.dropRemovedKey(index)
		return
	}
	a.copies.remove(index)
}

// attach sends an alias's next samples straight to an entry.
func (a *aliases) attach(index int, at address, position table.Position) {
	if position > math.MaxInt32 {
		return
	}
	a.positions[index] = int32(position)
	if at.meta == "" && (at.descriptor == nil || isMapped(at.descriptor)) {
		a.dropAddress(index)
	}
}

// recheck sends an alias's next sample through shard.find.
func (a *aliases) recheck(index int) {
	if index < len(a.positions) && a.positions[index] > 0 {
		a.positions[index] *= -1
	}
}

func (a *aliases) release(index int) {
	a.positions[index] = 0
	a.dropAddress(index)
	if index < len(a.descriptors) {
		a.descriptors[index] = nil
	}
}

func (a *aliases) forgetAll() {
	a.positions, a.descriptors, a.copies, a.newest = nil, nil, addressCopies{}, address{}
	a.removedKeys, a.removedCount, a.removedBytes = nil, 0, 0
}

// settle copies what is borrowed from the batch that has been applied, and tells the router the aliases' size.
func (a *aliases) settle() {
	a.copyNewest()
	bytes := int64(4*cap(a.positions) + 8*cap(a.descriptors) + 16*cap(a.removedKeys) + a.removedBytes + a.copies.bytes)
	if bytes != a.bytes.Load() {
		a.bytes.Store(bytes)
	}
}

// addressOf returns what an alias stands for.
func (s *shard) addressOf(a *aliases, index int) address {
	if a.isNewest(index) {
		return a.newest
	}
	if c := a.copies.at(index); c != nil {
		return c.address
	}
	key := a.removedKey(index)
	if key == "" {
		key = s.table.At(absolute(a.positions[index])).Key()
	}
	at := address{hash: s.hashOfKey(key), key: key}
	if index < len(a.descriptors) {
		at.descriptor = a.descriptors[index]
	}
	return at
}

func absolute(position int32) table.Position { return table.Position(max(position, -position)) }

// recheckAliases sends the next sample of every alias through find.
func (s *shard) recheckAliases() {
	for _, l := range s.lanes {
		for index := range l.aliases.positions {
			l.aliases.recheck(index)
		}
	}
}
