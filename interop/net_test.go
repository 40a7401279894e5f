package interop

import (
	"net"
	"net/netip"
	"testing"
)

const anyLoopbackPort = "127.0.0.1:0"

// freeTCP returns a loopback address for a server that cannot report a port of its own choice.
func freeTCP(t *testing.T) netip.AddrPort {
	t.Helper()
	l, err := net.Listen("tcp", anyLoopbackPort)
	must(t, err)
	defer l.Close()
	return l.Addr().(*net.TCPAddr).AddrPort()
}

// freeUDP is freeTCP for datagrams.
func freeUDP(t *testing.T) netip.AddrPort {
	t.Helper()
	c, err := net.ListenPacket("udp", anyLoopbackPort)
	must(t, err)
	defer c.Close()
	return c.LocalAddr().(*net.UDPAddr).AddrPort()
}

// accepts returns a check that a TCP server is up.
func accepts(addr netip.AddrPort) func() error {
	return func() error {
		c, err := net.Dial("tcp", addr.String())
		if err != nil {
			return err
		}
		return c.Close()
	}
}

// send writes datagrams from one socket, which keeps them in order.
func send(t *testing.T, to netip.AddrPort, datagrams ...string) {
	t.Helper()
	c, err := net.Dial("udp", to.String())
	must(t, err)
	defer c.Close()
	for _, d := range datagrams {
		_, err := c.Write([]byte(d))
		must(t, err)
	}
}
