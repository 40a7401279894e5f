package shard

import (
	"strings"

	"weir/metric"
)

// An alias saves a known series from being hashed, copied and looked up for
// each sample. It holds a shard's number and an index into that lane's aliases.
const (
	shardBits              = 10
	unaliased metric.Alias = 1<<32 - 1
	// define is the operation of a sample that only says what its alias stands for.
	define metric.Op = 255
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

// aliases is what a lane's aliases stand for.
type aliases struct {
	// entries is the hot half. It has nil where a sample must go the long way.
	entries   []*entry
	addresses []address
}

// define records an alias. They are given out in order, so an index that has
// been seen means that the router has started afresh.
func (a *aliases) define(alias metric.Alias, to address) {
	i := indexOf(alias)
	clear(a.entries[i:])
	clear(a.addresses[i:])
	a.entries = append(a.entries[:i], nil)
	a.addresses = append(a.addresses[:i], address{to.hash, strings.Clone(to.key), strings.Clone(to.meta), to.descriptor})
}

// warm loads the series of the samples, as table.Guess does for those without an alias.
//
//go:noinline
func (a *aliases) warm(samples []record) (sink epoch) {
	entries := a.entries
	for i := range samples {
		if index := indexOf(samples[i].alias); index < len(entries) && entries[index] != nil {
			sink += entries[index].Value.epoch
		}
	}
	return sink
}
