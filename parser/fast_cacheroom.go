package parser

import (
	"slices"
	"unsafe"

	"weir/internal/resolve"
	"weir/internal/table/cuckoo"
	"weir/metric"
)

const (
	// MaxAliases is the most aliases that a parser asks for between two calls of Forget,
	// unless its Handler can release them one at a time.
	MaxAliases = 1 << 18
	// maxReleasable takes the place of MaxAliases for a Handler that can.
	maxReleasable = 4_000_000

	// defaultCacheBytes bounds a cache and the series behind its aliases, unless a cacheLimiter does.
	defaultCacheBytes = 32 << 20
	// cacheStep is how much more than it needs a cache asks a cacheLimiter for.
	cacheStep = 128 << 10
	// aliasSize is a guess at what a Handler keeps for an alias, beside the series' text.
	aliasSize = 96

	// A full cache takes one new spelling in so many. Spellings that come once then
	// cost little, and those that keep coming soon get in.
	admitOneIn = 8
)

// A cacheLimiter is a Handler that bounds the cache. See Handler.
type cacheLimiter interface{ GrowCache(wanted int) int }

// A releaser is a Handler whose aliases can end one at a time, as the agent's can. With
// any other, a full cache must start afresh, and a line with an exemplar is not cached.
type releaser interface {
	Release(metric.Alias)
	// AliasBytes returns the memory that the aliases take.
	AliasBytes() int
	// Orphans returns a test for the aliases whose series are gone, or nil if there is no news.
	Orphans() func(metric.Alias) bool
	// AddExemplar is Add for one sample of a timer, with a text as in metric.Series.
	AddExemplar(sample *metric.Sample, text string)
}

// room is a cache's account of its memory.
type room struct {
	limit      int // in bytes
	aliases    int
	aliasBytes int  // a guess, which a releaser corrects after each run
	isStale    bool // aliasBytes is to be asked for
	declined   int  // new spellings, while the cache was full

	// A run may still refer to these entries, so tidy releases them after it.
	removed   []cuckoo.Value
	mustClear bool
}

func (r *room) noteAlias(s *metric.Series) {
	r.aliases++
	r.aliasBytes += aliasSize + len(s.ID) + len(s.Meta)
	r.isStale = true
}

func (c *cache) noteRemoved(v cuckoo.Value) { c.room.removed = append(c.room.removed, v) }

// makeRoom reports whether a new spelling with so many aliases may be inserted.
func (c *cache) makeRoom(aliases int) bool {
	c.resize()
	isOverLimit := !c.fits(c.bytesWith(c.entries.Bytes()))
	if !isOverLimit && !c.entries.IsFull() && c.room.aliases+aliases <= c.maxAliases() {
		return true
	}
	if c.releaser == nil {
		c.room.mustClear = true
		return false
	}
	c.room.declined++
	c.room.isStale = true
	if c.room.declined%admitOneIn != 0 || c.entries.Len() == 0 {
		return false
	}
	c.noteRemoved(c.entries.Evict())
	return !isOverLimit && c.room.aliases+aliases <= c.maxAliases()
}

func (c *cache) maxAliases() int {
	if c.releaser == nil {
		return MaxAliases
	}
	return maxReleasable
}

// An alias takes about six bytes, beside the 16 of its entry.
const entryShare, aliasShare = 16, 6

// bytesWith returns the cache's memory with a table of a given size, and aliases to fill that.
func (c *cache) bytesWith(tableBytes int) int {
	forms := c.ownBytes + (len(c.own)-len(c.freeOwn))*int(unsafe.Sizeof(form{})) + 4*cap(c.freeOwn)
	return tableBytes + forms + max(c.room.aliasBytes, tableBytes/entryShare*aliasShare)
}

// fits raises the limit if it must and may.
func (c *cache) fits(bytes int) bool {
	if bytes > c.room.limit {
		c.room.limit = defaultCacheBytes
		if limiter, ok := c.handler.(cacheLimiter); ok {
			c.room.limit = limiter.GrowCache(bytes + cacheStep)
		}
	}
	return bytes <= c.room.limit
}

// resize gives the table the size that it wants, or as much of that as fits.
func (c *cache) resize() {
	present, wanted := c.entries.Bytes(), c.entries.WantedBytes()
	if wanted > present && !c.fits(c.bytesWith(wanted)) {
		wanted = present + (c.room.limit-c.bytesWith(present))/(entryShare+aliasShare)*entryShare
		if wanted < present+present/16 {
			return // not worth moving every entry for
		}
	}
	if wanted != present {
		c.entries.Resize(wanted, c.noteRemoved)
	}
}

// tidy does what had to wait until no run refers to the cache.
func (c *cache) tidy() {
	if c.releaser == nil {
		if c.room.mustClear {
			c.clear()
		}
		c.room.removed = c.room.removed[:0]
		return
	}
	for _, v := range c.room.removed {
		c.release(v)
	}
	if c.room.isStale {
		c.room.aliasBytes, c.room.isStale = c.releaser.AliasBytes(), false
	}
	c.room.removed = c.room.removed[:0]
}

// dropOrphans removes the spellings whose series are gone.
func (c *cache) dropOrphans() {
	if c.releaser == nil {
		return
	}
	isOrphan := c.releaser.Orphans()
	if isOrphan == nil {
		return
	}
	c.entries.DeleteFunc(func(v cuckoo.Value) bool {
		if !slices.ContainsFunc(c.formOf(v).targets, func(t resolve.Target) bool { return isOrphan(t.Alias) }) {
			return false
		}
		c.release(v)
		return true
	})
	c.resize()
	c.room.isStale = true
	c.tidy()
}

// dropConflicts removes the spellings that were refused for their type, if a name has lost its owner since.
func (c *cache) dropConflicts(ownersVersion uint64) {
	areStale := c.hasConflicts && ownersVersion != c.ownersVersion
	c.ownersVersion = ownersVersion
	if !areStale {
		return
	}
	c.hasConflicts = false
	if c.releaser == nil {
		c.clear()
		return
	}
	c.entries.DeleteFunc(func(v cuckoo.Value) bool {
		isConflict := v.Kind == ownForm && c.own[v.Ref].conflict != ""
		if isConflict {
			c.release(v)
		}
		return isConflict
	})
}
