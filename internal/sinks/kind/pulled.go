package kind

import (
	"context"
	"net"
	"net/http"
	"time"

	"weir/internal/memory"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/prometheus/totals"
	"weir/internal/sinks/scrape/server"
	"weir/metric"
)

// A Puller is a kind with the trait IsPulled.
type Puller interface {
	// NewEndpoint returns an endpoint with the totals that an earlier process left in a
	// file. Without a state directory the file is "".
	NewEndpoint(s Setup, share memory.SinkPlan, file string) Endpoint
}

// An Endpoint keeps running totals for receivers to fetch. It outlasts reloads.
type Endpoint interface {
	// Serve answers on a listener, in the background, and drops the connections of the one before.
	Serve(l net.Listener, from Source)
	Reconfigure(s Setup, share memory.SinkPlan)
	// Add takes the deltas of one flush, and its shard.Flushed.Revived.
	Add(deltas, revived []*metric.Block, now time.Time)
	// AddOpen takes the open interval so far. The next AddOpen or Add includes it again.
	AddOpen(deltas []*metric.Block, now time.Time)
	// SkipOpen follows an AddOpen with the same samples under new names. It adds none of them.
	SkipOpen(deltas []*metric.Block, now time.Time)
	// SetSpare sets the bytes that may be used beyond the share, and returns how many are.
	SetSpare(bytes int64) (used int64)
	// Stats may be called from any goroutine.
	Stats() (totals.Stats, Scrapes)
	// Close drops the connections. It then saves the totals in a file, unless that is "".
	Close(file string)
}

// A Source is the agent, as an Endpoint sees it.
type Source struct {
	// Refresh returns once the endpoints have the lines that arrived before the last half second, or ctx ends.
	Refresh func(ctx context.Context)
	Extras
}

// Extras are what a mode of the agent adds to each Endpoint. Either may be nil.
type Extras struct {
	// Routes answers every path but that of the page.
	Routes http.Handler
	// OpenPaths are those of its paths that need no token, for probes.
	OpenPaths []string
	// Families writes more families for each page, in any order, and need not flush. Several scrapes may
	// call it at once. A sender's series that clashes with one of them is left out.
	Families func(exposition.Writer)
}

// Scrapes are the accounts of an Endpoint.
type Scrapes struct {
	Served uint64    `json:"served"`
	Failed uint64    `json:"failed"` // were given up part of the way
	Last   time.Time `json:"last,omitzero"`
	// LastSeconds is how long the latest page took.
	LastSeconds float64 `json:"last_seconds"`
	// Requests are the figures of the present listener.
	Requests server.Stats `json:"requests"`
	// Error says why the endpoint is not listening, or what its latest start lost.
	Error string `json:"error,omitempty"`
}
