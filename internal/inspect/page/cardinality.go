package page

import (
	"hash/maphash"
	"net/http"
	"sync"

	"weir/internal/shard"
	"weir/internal/shard/cardinality"
	"weir/metric"
)

const (
	// maxSampleSize makes the report exact for most agents, and its total within about 2% for the rest.
	maxSampleSize = 4096
	// sampledBytes allows for a series with several tags, and for its part of the report.
	sampledBytes = 512
)

// cardinalitySampler samples the live series. The shards share it, so that memory does not grow with their number.
type cardinalitySampler struct {
	seed maphash.Seed

	mu     sync.Mutex
	sample cardinality.Sample
}

func (c *cardinalitySampler) Wants(kind metric.Kind, id string) bool {
	hash := maphash.String(c.seed, id) + uint64(kind)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sample.Offer(hash, id)
	return false
}

func (*cardinalitySampler) Take(*metric.Point, uint32) {}

// census is estimated from a sample once there are ExactBelow series.
type census struct {
	cardinality.Report
	ExactBelow int `json:"exact_below"`
}

func (p *Page) getCensus(*http.Request) any {
	size := min(p.limits().work/sampledBytes, maxSampleSize)
	sampler := &cardinalitySampler{seed: p.seed, sample: cardinality.Sample{Size: size}}
	shard.Visit(p.agent.Shards, false, func() *cardinalitySampler { return sampler })
	return census{sampler.sample.Report(), size}
}
