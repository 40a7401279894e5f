// Package listener turns sockets into payloads. It knows nothing of metrics.
//
// ListenUDP binds the sockets for one address, and each is then served by a
// goroutine of its own. On Linux a socket is read in batches and the kernel's
// drops are counted; elsewhere it is read through package net.
package listener

import (
	"fmt"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
)

// maxDatagram has room for the longest UDP payload over IPv4 or IPv6.
const maxDatagram = 64 << 10

// A Handler takes what one socket receives, on the goroutine that called Serve.
type Handler interface {
	// Payload takes one datagram, which may be empty. b is valid only during
	// the call.
	Payload(b []byte)
	// Pause is the time to hand on what has been batched, and to yield. It is
	// called before the reader naps or blocks, now and then while it cannot
	// catch up, and once more before Serve returns.
	Pause()
}

// Stats are a socket's totals since it was bound.
type Stats struct {
	Datagrams uint64 // read, including those on their way to the Handler
	Bytes     uint64 // of their payloads
	Dropped   uint64 // by the kernel; counted on Linux only
	// ReceiveBuffer is the size granted, in the units of Options.ReceiveBuffer.
	ReceiveBuffer int
}

// A conn is one way to read a bound socket. Socket calls dropped, interrupt
// and close one at a time, and none of them after close.
type conn interface {
	// serve reads until s is stopping, and then reads what is queued.
	serve(s *Socket, h Handler) error
	// interrupt ends serve's wait for a datagram.
	interrupt()
	// dropped returns the kernel's count, which wraps, if there is one.
	dropped() (uint32, bool)
	close() error
}

// A Socket is a bound UDP socket. The kernel queues datagrams for it from the
// moment ListenUDP returns.
type Socket struct {
	conn   conn
	addr   netip.AddrPort
	buffer int

	datagrams, bytes atomic.Uint64
	stopping         atomic.Bool

	mu             sync.Mutex // keeps a closed descriptor from being used
	served, closed bool
	dropped        uint64
}

// Addr returns the address bound, with the port chosen if 0 was asked for.
func (s *Socket) Addr() netip.AddrPort { return s.addr }

// Serve passes datagrams to h in the order they arrived, until Stop. It then
// passes on those that the kernel has queued, closes the socket and returns
// nil. The socket is closed after an error too.
func (s *Socket) Serve(h Handler) error {
	if !s.claim() {
		return fmt.Errorf("serve UDP %s: %w", s.addr, net.ErrClosed)
	}
	err := s.conn.serve(s, h)
	s.mu.Lock()
	_ = s.close() // nothing was written, so nothing can be lost
	s.mu.Unlock()
	h.Pause()
	if err != nil {
		return fmt.Errorf("read UDP %s: %w", s.addr, err)
	}
	return nil
}

// Stop makes Serve finish, and does not wait for it. Any goroutine may call
// it, more than once, and before Serve.
func (s *Socket) Stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stop()
}

// Close releases a socket that is never served. On one that is, it is Stop.
func (s *Socket) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.served {
		s.stop()
		return nil
	}
	return s.close()
}

// Stats may be called from any goroutine. After Serve the figures are final.
func (s *Socket) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.countDrops()
	return Stats{
		Datagrams:     s.datagrams.Load(),
		Bytes:         s.bytes.Load(),
		Dropped:       s.dropped,
		ReceiveBuffer: s.buffer,
	}
}

// claim reports whether the caller is the first to serve an open socket.
func (s *Socket) claim() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.served || s.closed {
		return false
	}
	s.served = true
	return true
}

// count records a batch. It comes before the Handler's turn, so that no later
// stage is ever ahead of these figures.
func (s *Socket) count(datagrams, bytes int) {
	s.datagrams.Add(uint64(datagrams))
	s.bytes.Add(uint64(bytes))
}

// The methods below need s.mu.

func (s *Socket) stop() {
	if !s.stopping.Swap(true) && !s.closed {
		s.conn.interrupt()
	}
}

func (s *Socket) close() error {
	if s.closed {
		return nil
	}
	s.countDrops()
	s.closed = true
	return s.conn.close()
}

// countDrops widens the kernel's 32-bit count.
func (s *Socket) countDrops() {
	if s.closed {
		return
	}
	if now, ok := s.conn.dropped(); ok {
		s.dropped += uint64(now - uint32(s.dropped))
	}
}
