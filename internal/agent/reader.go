package agent

import (
	"strings"
	"sync"
	"sync/atomic"

	"weir/internal/shard"
	"weir/parser"
)

// reader is the work of one socket's goroutine: it parses payloads and routes
// their samples to the shards.
type reader struct {
	mu sync.Mutex // only a reload contends for it
	*shard.Router
	parser   *parser.Parser
	refusals []refusals // by reason
}

type refusals struct {
	lines   atomic.Uint64
	example example
}

func newReader(router *shard.Router) *reader {
	return &reader{Router: router, refusals: make([]refusals, len(parser.Reasons())+1)}
}

// use swaps the parser. The caller holds mu.
func (r *reader) use(p *parser.Parser) {
	r.Publish()
	r.Forget()
	r.parser = p
}

func (r *reader) Payload(b []byte) {
	r.mu.Lock()
	r.parser.Parse(b)
	r.mu.Unlock()
}

func (r *reader) Pause() {
	r.mu.Lock()
	r.Publish()
	r.mu.Unlock()
}

func (r *reader) Refuse(line string, why parser.Reason) {
	r.refusals[why].example.offer(line)
	r.refusals[why].lines.Add(1)
}

// example carries one piece of bad input from the hot path, which must not
// log, to the next flush, which does.
type example struct {
	text atomic.Pointer[string]
}

func (e *example) offer(text string) {
	const enough = 200
	if e.text.Load() == nil {
		kept := strings.Clone(text[:min(len(text), enough)])
		e.text.Store(&kept)
	}
}

func (e *example) take() string {
	if text := e.text.Swap(nil); text != nil {
		return *text
	}
	return ""
}
