package listener

import (
	"errors"
	"net"
	"net/netip"
	"os"
	"time"
)

const (
	// pauseAfter is how long a datagram may wait for the Handler's Pause.
	pauseAfter = 2 * time.Millisecond
	// drainQuiet is how long a read waits at a stop, and drainLimit how long
	// all of them together may take: senders cannot be shut out here.
	drainQuiet = 5 * time.Millisecond
	drainLimit = 500 * time.Millisecond
	// retryAfter keeps a transient error from becoming a busy loop.
	retryAfter = time.Millisecond
)

// portableConn reads one datagram at a time through package net. It is built
// on Linux too, so that the tests cover it there.
type portableConn struct{ udp *net.UDPConn }

// bindPortable opens one socket whatever o.Readers says: only Linux spreads
// unicast datagrams over several.
func bindPortable(addr netip.AddrPort, o Options) ([]*Socket, error) {
	network := "udp"
	if addr.Addr().Is4() {
		network = "udp4"
	} else if o.IPv6Only {
		network = "udp6"
	}
	udp, err := net.ListenUDP(network, net.UDPAddrFromAddrPort(addr))
	if op, ok := errors.AsType[*net.OpError](err); ok {
		err = op.Err // the caller names the address
	}
	if err != nil {
		return nil, err
	}
	// macOS refuses a size that is too large, where Linux clamps it.
	size := max(o.ReceiveBuffer, 0)
	for size > 0 && udp.SetReadBuffer(size) != nil {
		size /= 2
	}
	bound := udp.LocalAddr().(*net.UDPAddr).AddrPort()
	bound = netip.AddrPortFrom(bound.Addr().Unmap().WithZone(addr.Addr().Zone()), bound.Port())
	return []*Socket{{conn: portableConn{udp}, addr: bound, buffer: size}}, nil
}

// serve cannot tell when it has caught up, so the first datagram after a Pause
// sets a deadline for the next.
func (c portableConn) serve(s *Socket, h Handler) error {
	buffer := make([]byte, maxDatagram)
	batched := false
	// The check follows every change of deadline, which may undo an interrupt.
	for !s.stopping.Load() {
		n, err := c.read(buffer)
		switch {
		case err == nil:
			if !batched {
				batched = true
				c.deadline(time.Now().Add(pauseAfter))
			}
			s.count(1, n)
			h.Payload(buffer[:n:n])
		case errors.Is(err, os.ErrDeadlineExceeded):
			batched = false
			h.Pause()
			c.deadline(time.Time{})
		default:
			return err
		}
	}
	return c.drain(s, h, buffer)
}

// drain takes three timeouts in a row for an empty queue. One is no proof: on
// a busy machine a deadline can pass before its read begins.
func (c portableConn) drain(s *Socket, h Handler, buffer []byte) error {
	var spent time.Duration
	for timeouts := 0; timeouts < 3 && spent < drainLimit; {
		start := time.Now()
		c.deadline(start.Add(drainQuiet))
		n, err := c.read(buffer)
		spent += min(time.Since(start), drainQuiet)
		switch {
		case err == nil:
			timeouts = 0
			s.count(1, n)
			h.Payload(buffer[:n:n])
		case errors.Is(err, os.ErrDeadlineExceeded):
			timeouts++
		default:
			return err
		}
	}
	return nil
}

// read retries transient errors until the deadline.
func (c portableConn) read(buffer []byte) (int, error) {
	for {
		n, err := c.udp.Read(buffer)
		if !transient(err) {
			return n, err
		}
		time.Sleep(retryAfter)
	}
}

// deadline can fail only on a closed socket, which the next read reports.
func (c portableConn) deadline(t time.Time) { _ = c.udp.SetReadDeadline(t) }

func (c portableConn) interrupt()              { c.deadline(time.Unix(1, 0)) }
func (c portableConn) dropped() (uint32, bool) { return 0, false }
func (c portableConn) close() error            { return c.udp.Close() }

// transient reports whether a read that failed with err may succeed later.
func transient(err error) bool {
	return errors.Is(err, errNoMemory) || errors.Is(err, errNoBuffers) || errors.Is(err, errRefused)
}
