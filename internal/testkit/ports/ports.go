// Package ports reserves loopback ports that stay unbound for a while: for a
// server that cannot report a port of its own choice, one that stops and starts
// again, or an address at which nothing may listen.
//
// A port that was bound as port 0 and then closed is not safe for that, since
// the kernel may give it to any other socket.
package ports

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"syscall"
)

// A pool is a range of ports for one protocol. The ranges are below those from
// which Linux, macOS and Windows choose. A process reserves a port by binding
// the same number with the other protocol, so the ranges must not overlap.
type pool struct {
	first       uint16
	probe, lock func(netip.AddrPort) (io.Closer, error)
}

const poolSize = 5000

func tcpPool() pool { return pool{first: 20000, probe: bindTCP, lock: bindUDP} }
func udpPool() pool { return pool{first: 20000 + poolSize, probe: bindUDP, lock: bindTCP} }

func bindTCP(address netip.AddrPort) (io.Closer, error) { return net.Listen("tcp", address.String()) }
func bindUDP(address netip.AddrPort) (io.Closer, error) {
	return net.ListenPacket("udp", address.String())
}

// A Reservation keeps an address from all other users of this package, in any process, until it is closed.
type Reservation struct {
	Address netip.AddrPort
	io.Closer
}

// ReserveTCP reserves an unbound TCP address.
func ReserveTCP() (Reservation, error) { return tcpPool().reserve(rand.N(poolSize)) }

// ReserveUDP reserves an unbound UDP address.
func ReserveUDP() (Reservation, error) { return udpPool().reserve(rand.N(poolSize)) }

// reserve takes the first free port from an offset on.
func (p pool) reserve(offset int) (Reservation, error) {
	var err error
	for i := range poolSize {
		port := p.first + uint16((offset+i)%poolSize)
		var reservation Reservation
		reservation, err = p.try(netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), port))
		if err == nil {
			return reservation, nil
		}
	}
	return Reservation{}, fmt.Errorf("no port from %d to %d is free: %w", p.first, p.first+poolSize-1, err)
}

func (p pool) try(address netip.AddrPort) (Reservation, error) {
	lock, err := p.lock(address)
	if err != nil {
		return Reservation{}, err
	}
	err = p.checkUnbound(address)
	if err != nil {
		return Reservation{}, errors.Join(err, lock.Close())
	}
	return Reservation{Address: address, Closer: lock}, nil
}

// checkUnbound binds the address and releases it.
func (p pool) checkUnbound(address netip.AddrPort) error {
	// A child that is forked meanwhile would keep the socket open until its exec.
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	socket, err := p.probe(address)
	if err != nil {
		return err
	}
	return socket.Close()
}

// A Test is the part of testing.TB that this package uses.
type Test interface {
	Helper()
	Cleanup(func())
	Fatal(...any)
}

// TCP reserves an unbound TCP address until the test ends.
func TCP(t Test) netip.AddrPort {
	t.Helper()
	return until(t, ReserveTCP)
}

// UDP reserves an unbound UDP address until the test ends.
func UDP(t Test) netip.AddrPort {
	t.Helper()
	return until(t, ReserveUDP)
}

func until(t Test, reserve func() (Reservation, error)) netip.AddrPort {
	t.Helper()
	reservation, err := reserve()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = reservation.Close() })
	return reservation.Address
}
