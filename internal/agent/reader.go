package agent

import (
	"sync"
	"sync/atomic"

	"weir/internal/accounts"
	"weir/internal/repeater"
	"weir/internal/shard"
	"weir/internal/tail"
	"weir/parser"
)

// reader is the work of one socket's goroutine: it parses payloads and routes
// their samples to the shards.
type reader struct {
	mu sync.Mutex // only a reload contends for it
	*shard.Router
	parser *parser.Parser
	sender func() string // of the payload in hand
	tails  *tail.Hub

	refused  []atomic.Uint64 // by reason
	reporter *accounts.Reporter

	repeaters []*repeater.Target
	isStream  bool
}

func (p *pipeline) newReader(router *shard.Router, sender func() string, tails *tail.Hub) *reader {
	return &reader{
		Router: router, sender: sender, tails: tails,
		refused: make([]atomic.Uint64, len(parser.Reasons())+1), reporter: p.reporter,
	}
}

func noSender() string { return "" }

// use swaps the parser. The caller holds mu.
func (r *reader) use(p *parser.Parser) {
	r.Publish()
	r.Forget()
	r.parser = p
}

func (r *reader) Payload(b []byte) {
	if r.tails.IsWatched() {
		r.tails.Offer(b, r.sender)
	}
	r.mu.Lock()
	for _, target := range r.repeaters {
		target.Repeat(b, r.isStream)
	}
	r.parser.Parse(b)
	r.mu.Unlock()
}

func (r *reader) Pause() {
	r.mu.Lock()
	for _, target := range r.repeaters {
		target.Wake()
	}
	r.Publish()
	r.mu.Unlock()
}

func (r *reader) Refuse(line string, why parser.Reason) {
	r.reporter.NoteLine(why, line, r.sender)
	r.refused[why].Add(1)
}
