package agent

import (
	"bytes"
	"context"
	"net/netip"
	"sync"
	"sync/atomic"

	"weir/internal/compat/etsy/repeater"
	"weir/internal/inspect/accounts"
	"weir/internal/inspect/tail"
	"weir/internal/series/linecounts"
	"weir/internal/shard"
	"weir/internal/text/pickle"
	"weir/parser"
)

// reader is the work of one socket's goroutine: it parses payloads and routes
// their samples to the shards.
type reader struct {
	mu sync.Mutex // only a reload and releaseOrphans contend for it
	*shard.Router
	parser  *parser.Parser
	short   gathering
	sender  func() netip.AddrPort // of the payload being parsed
	address string                // of the socket
	tails   *tail.Hub

	refused    []atomic.Uint64 // by reason
	reporter   *accounts.Reporter
	tally      linecounts.Tally // since the last publish
	counts     *linecounts.Counts
	isExporter bool // the parser reads statsd_exporter's grammar

	repeaters   []*repeater.Target
	isStream    bool
	bufferLimit int
}

func (p *pipeline) newReader(router *shard.Router, sender func() netip.AddrPort, address string, tails *tail.Hub) *reader {
	return &reader{
		Router: router, sender: sender, address: address, tails: tails,
		refused: make([]atomic.Uint64, len(parser.Reasons())+1), reporter: p.reporter, counts: &p.lineCounts,
	}
}

// BufferLimit bounds the bytes of the socket's buffers.
func (r *reader) BufferLimit() int { return r.bufferLimit }

func noSender() netip.AddrPort { return netip.AddrPort{} }

// nameOf names a sender on a Unix socket, which has no address, by the path that it sent to.
func (r *reader) nameOf(sender netip.AddrPort) string {
	if !sender.IsValid() {
		return r.address
	}
	return sender.String()
}

// use swaps the parser. The caller holds mu.
func (r *reader) use(p *parser.Parser, isExporter bool) {
	r.parseShort()
	r.Forget()
	r.Publish()
	r.counts.Take(&r.tally)
	r.parser, r.isExporter = p, isExporter
}

func (r *reader) Payload(b []byte) {
	if r.tails.IsWatched() {
		r.tails.Offer(b, func() string { return r.nameOf(r.sender()) })
	}
	r.mu.Lock()
	for _, target := range r.repeaters {
		target.Repeat(b, r.isStream)
	}
	switch {
	case pickle.Starts(b):
		if r.isExporter {
			r.tally.Lines++
			r.tally.SampleErrors[linecounts.MalformedLine]++
		}
		r.Refuse(string(b[:pickle.HeadSize]), parser.Pickle)
	case len(b) > shortPayload:
		r.parseShort()
		r.parser.Parse(b)
		if r.isExporter && !r.isStream && b[len(b)-1] == '\n' {
			r.tally.Lines++ // statsd_exporter counts an empty line after a datagram's last line feed
		}
	default:
		if r.isStream {
			b = bytes.TrimSuffix(b, []byte("\n")) // or it would be followed by an empty line
		}
		r.short.add(b, r.sender())
		if r.short.isFull() {
			r.parseShort()
		}
	}
	r.mu.Unlock()
}

func (r *reader) parseShort() {
	if len(r.short.text) > 0 {
		r.parser.Parse(r.short.text)
		r.short.reset()
	}
}

func (r *reader) Pause() {
	r.mu.Lock()
	for _, target := range r.repeaters {
		target.Wake()
	}
	r.parseShort()
	r.Publish()
	r.counts.Take(&r.tally)
	r.mu.Unlock()
}

// releaseOrphans lets the parser give up the aliases of removed series while the socket
// is quiet, since they keep memory. It returns when ctx ends.
func (r *reader) releaseOrphans(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-r.OrphanSignal():
		}
		r.mu.Lock()
		r.parser.Parse(nil)
		r.Publish()
		r.mu.Unlock()
	}
}

// LineCounts tells the parser where to count.
func (r *reader) LineCounts() (*linecounts.Tally, *linecounts.Counts) { return &r.tally, r.counts }

// IsStream tells the parser whether a CR before a line feed is part of the line end.
func (r *reader) IsStream() bool { return r.isStream }

// NotePacked takes the parser's first counter or gauge with packed values.
func (r *reader) NotePacked(line string) { r.reporter.NotePacked(line) }

func (r *reader) Refuse(line string, why parser.Reason) {
	r.reporter.NoteLine(why, line, func() string {
		sender, isShort := r.short.senderOf(line)
		if !isShort {
			sender = r.sender()
		}
		return r.nameOf(sender)
	})
	r.refused[why].Add(1)
	if r.tails.IsWatched() {
		r.tails.Refuse(line, why.Explain())
	}
}
