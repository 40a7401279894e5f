package parser

import (
	"hash/maphash"

	"weir/internal/borrow"
	"weir/internal/table"
)

// cacheSize bounds a parser's cache, which starts afresh when it is full. That
// is room for about 200,000 tagged spellings.
const cacheSize = 32 << 20

// spelling is a series as a sender wrote it.
type spelling struct {
	name string
	tags string // in DogStatsD's form
	typ  statsdType
}

// cache remembers the plan for each spelling, or why there is none.
type cache struct {
	entries *table.Table[Reason]
	seed    maphash.Seed
	key     []byte
}

func newCache() cache { return cache{entries: table.New[Reason](), seed: maphash.MakeSeed()} }

// lookUp returns the plan for any spelling. It is valid until the next call.
func (p *Parser) lookUp(s spelling) (plan, Reason) {
	if p.isOwnID(s) {
		return p.resolver.single(s.name, "", s.typ.kind(), s.typ.flags()), accepted
	}
	return p.remembered(s)
}

// remembered is lookUp by way of the cache.
func (p *Parser) remembered(s spelling) (plan, Reason) {
	c := &p.cache
	// A line end is in no name, so two spellings never make one key.
	c.key = append(append(append(c.key[:0], s.name...), '\n', byte(s.typ)), s.tags...)
	key := borrow.String(c.key)
	hash := maphash.String(c.seed, key)
	if e := c.entries.Find(hash, key); e != nil {
		return plan(e.Tail()), e.Value
	}
	targets, why := p.resolver.resolve(s)
	if !p.resolver.sawExemplar && len(key)+len(targets) <= table.MaxText {
		if c.entries.Bytes() >= cacheSize {
			c.entries.Clear()
		}
		c.entries.Insert(hash, key, string(targets)).Value = why
	}
	return targets, why
}
