// Package unmapped finds the names that no rule matches and that make the most series.
package unmapped

import (
	"hash/maphash"
	"maps"
	"math"
	"strings"
	"sync"
	"sync/atomic"
)

const (
	maxSeries = 1024
	maxName   = 200 // bytes; a longer name is left out

	// MaxBytes bounds the memory of a Sample.
	MaxBytes = maxSeries * (maxName + 64)
)

// A Sample is a uniform sample of distinct series: those whose hash is below a threshold,
// which falls whenever there are too many. It is for any number of goroutines.
type Sample struct {
	seed      maphash.Seed
	threshold atomic.Uint64

	mu    sync.Mutex
	names map[uint64]string // as sent, by the hash of the series
}

// NewSample returns an empty sample.
func NewSample() *Sample {
	s := &Sample{seed: maphash.MakeSeed(), names: map[uint64]string{}}
	s.threshold.Store(math.MaxUint64)
	return s
}

// Add notes a series, and the name that was sent for it. A series counts once, however often it is added.
func (s *Sample) Add(id, name string) {
	hash := maphash.String(s.seed, id)
	if hash > s.threshold.Load() || len(name) > maxName {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	threshold := s.threshold.Load()
	if _, ok := s.names[hash]; ok || hash > threshold {
		return
	}
	s.names[hash] = strings.Clone(name)
	for len(s.names) > maxSeries {
		threshold -= threshold / 8
		maps.DeleteFunc(s.names, func(hash uint64, _ string) bool { return hash > threshold })
	}
	s.threshold.Store(threshold)
}

// counts returns the sampled series of each name, and how many series each of those stands for.
func (s *Sample) counts() (byName map[string]int, weight float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	byName = map[string]int{}
	for _, name := range s.names {
		byName[name]++
	}
	return byName, math.MaxUint64 / float64(s.threshold.Load())
}
