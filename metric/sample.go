// Package metric holds what the stages of the pipeline hand to each other.
//
// A parser turns lines into Samples. A shard adds them to series, keeping a
// Distribution for a timer and Members for a set. At the end of an interval
// each series becomes a Point, and points travel to the sinks packed in Blocks.
package metric

import "hash/maphash"

// Kind says what a series keeps. Series of different kinds are distinct, even
// under one name.
type Kind uint8

// The kinds of series.
const (
	Counter Kind = iota // a total that starts from zero each interval
	Gauge               // a level that lasts
	Timer               // a distribution of values
	Set                 // a number of distinct members
)

// String returns the kind's name in lower case.
func (k Kind) String() string {
	return [...]string{"counter", "gauge", "timer", "set"}[k]
}

// Op says how a sample changes its series.
type Op uint8

// The operations.
const (
	Add     Op = iota // add Value to a counter or a gauge
	Replace           // make Value the value of a counter or a gauge
	Observe           // add Value to a timer, where it stands for Weight events
	Include           // add Member to a set
)

// Flags are facts about a series that are no part of its identity. The latest
// sample sets them.
type Flags uint8

// The flags.
const (
	Millis Flags = 1 << iota // the values are milliseconds
)

// Sample is one measurement on its way to a series. Its strings are borrowed:
// they are valid only during the call that it is passed to.
type Sample struct {
	ID   string // name and intrinsic tags, as package tags writes them
	Meta string // meta tags, likewise
	Hash uint64 // of Kind and ID, from a Hasher

	Value  float64
	Weight float64
	Member uint64 // from HashMember

	Kind  Kind
	Op    Op
	Flags Flags
	// Lead marks one sample of each good line, by which a later stage that
	// refuses it can count the line.
	Lead bool
}

// A Hasher hashes identities. All that feed the same shards must share one.
// Its seed is random, so that senders cannot choose names that collide.
type Hasher struct {
	seed maphash.Seed
}

// NewHasher returns a hasher with a new seed.
func NewHasher() Hasher { return Hasher{maphash.MakeSeed()} }

// Sum returns the hash of a series.
func (h Hasher) Sum(kind Kind, id string) uint64 {
	const goldenRatio = 0x9e3779b97f4a7c15
	return maphash.String(h.seed, id) + uint64(kind)*goldenRatio
}
