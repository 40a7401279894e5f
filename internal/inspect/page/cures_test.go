package page

import (
	"net"
	"os"
	"syscall"
	"testing"

	"weir/internal/inspect/accounts"
	"weir/internal/sinks/cure"
)

func TestErrorsOfSocketsGetCures(t *testing.T) {
	failure := func(op, network string, err error) string {
		return (&net.OpError{Op: op, Net: network, Addr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 2003}, Err: err}).Error()
	}
	refused := failure("dial", "tcp", syscall.ECONNREFUSED)
	for text, want := range map[string]string{
		"":      "",
		refused: "; cure: nothing listens there; check the port, and that the receiver runs",
		failure("write", "udp", syscall.ECONNREFUSED):                                   "; cure: nothing listens there; check the port, and that the receiver runs",
		failure("dial", "tcp", &net.DNSError{Name: "carbon.test", Err: "no such host"}): "; cure: check the spelling of the host's name",
		failure("dial", "tcp", os.ErrDeadlineExceeded):                                  "; cure: check the address, and any firewall on the way",
		failure("write", "tcp", os.ErrDeadlineExceeded):                                 "; cure: check that the receiver is not frozen or overloaded",
	} {
		repeaters := make([]accounts.RepeaterStats, 1)
		repeaters[0].LastError = text
		addCures(repeaters, cure.For(cure.Carbon))
		if got, want := repeaters[0].LastError, text+want; got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
}
