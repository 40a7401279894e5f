package interop

import (
	"net"
	"net/netip"
	"testing"
)

const anyLoopbackPort = "127.0.0.1:0"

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
