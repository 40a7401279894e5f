package main

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"

	"weir/internal/testkit/ports"
)

// A reservedSite keeps its ports and its directory until it is closed.
type reservedSite struct {
	site
	reserved []ports.Reservation
}

// newSite finds the daemon's ports, and one for carbon too if carbonPort is 0.
func newSite(on placement, carbonPort int) (reservedSite, error) {
	at := reservedSite{site: site{carbon: carbonPort}}
	var udpErr, carbonErr, spareErr, dirErr error
	at.udp, udpErr = at.freePort(on, udpOffset)
	if carbonPort == 0 {
		at.carbon, carbonErr = at.freePort(on, carbonOffset)
	}
	at.spare, spareErr = at.freePort(on, spareOffset)
	at.dir, dirErr = os.MkdirTemp("", "weir-bench-")
	err := errors.Join(udpErr, carbonErr, spareErr, dirErr)
	if err != nil {
		at.close()
	}
	return at, err
}

// freePort reserves a port, or checks the one that the placement names.
func (at *reservedSite) freePort(on placement, offset int) (int, error) {
	if on.firstPort != 0 {
		return on.firstPort + offset, checkFree(on, offset)
	}
	reserve := ports.ReserveTCP
	if offset == udpOffset {
		reserve = ports.ReserveUDP
	}
	reservation, err := reserve()
	if err != nil {
		return 0, fmt.Errorf("reserve a port: %w", err)
	}
	at.reserved = append(at.reserved, reservation)
	return int(reservation.Address.Port()), nil
}

func checkFree(on placement, offset int) error {
	var socket io.Closer
	var err error
	if offset == udpOffset {
		socket, err = net.ListenPacket("udp", on.address(offset))
	} else {
		socket, err = net.Listen("tcp", on.address(offset))
	}
	if err != nil {
		return err
	}
	return socket.Close()
}

func (at *reservedSite) close() {
	_ = os.RemoveAll(at.dir)
	for _, reservation := range at.reserved {
		_ = reservation.Close()
	}
}
