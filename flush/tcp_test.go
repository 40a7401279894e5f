package flush

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// patience only keeps a broken test from hanging.
const patience = 30 * time.Second

// carbon is a listener whose connections wait, unread, until a test accepts them.
type carbon struct {
	t        *testing.T
	listener *net.TCPListener
}

func startCarbon(t *testing.T) (carbon, *tcp) {
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(ports.TCP(t)))
	must(t, err)
	must(t, listener.SetDeadline(time.Now().Add(patience)))
	transport := TCP(listener.Addr().String()).(*tcp)
	t.Cleanup(func() { must(t, errors.Join(transport.Close(), listener.Close())) })
	return carbon{t, listener}, transport
}

func (c carbon) accept() net.Conn {
	c.t.Helper()
	conn, err := c.listener.Accept()
	must(c.t, err)
	c.t.Cleanup(func() { conn.Close() })
	must(c.t, conn.SetDeadline(time.Now().Add(patience)))
	return conn
}

// wantText sends the chunks and closes the transport. It checks what is read
// from the connection that accept returns.
func wantText(t *testing.T, transport Transport, accept func() net.Conn, want []byte, chunks ...[]byte) {
	t.Helper()
	sent := make(chan error, 1)
	go func() {
		var err error
		for _, chunk := range chunks {
			err = errors.Join(err, sendWithin(patience, transport, chunk))
		}
		sent <- errors.Join(err, transport.Close())
	}()
	got, err := io.ReadAll(accept())
	if !bytes.Equal(got, want) {
		t.Fatalf("got %d bytes, %.20q, %v; want %d, %.20q", len(got), got, err, len(want), want)
	}
	must(t, <-sent)
}

func sendWithin(limit time.Duration, transport Transport, chunk []byte) error {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	return transport.Send(ctx, chunk)
}

// flood returns more than the kernel buffers for one connection.
func flood(t *testing.T) []byte {
	if runtime.GOOS == "windows" {
		t.Skip("Windows may buffer a write of any size")
	}
	var lines []byte
	for i := range 1000 {
		lines = fmt.Appendf(lines, "series.%d 1 1700000010\n", i)
	}
	return bytes.Repeat(lines, 24<<20/len(lines))
}

func TestTCPKeepsItsConnection(t *testing.T) {
	peer, transport := startCarbon(t)
	wantText(t, transport, peer.accept, []byte("a\nb\n"), []byte("a\n"), []byte("b\n"))
}

func TestTCPReconnectsAfterThePeerClosed(t *testing.T) {
	peer, transport := startCarbon(t)
	must(t, transport.Send(t.Context(), []byte("a\n")))
	first := peer.accept()
	_, err := io.ReadFull(first, make([]byte, 2))
	must(t, errors.Join(err, first.Close()))
	<-transport.data.ended
	if err := transport.Send(t.Context(), []byte("b\n")); !errors.Is(err, errClosedEarly) {
		t.Fatalf("got %v, want %v", err, errClosedEarly)
	}
	wantText(t, transport, peer.accept, []byte("b\n"), []byte("b\n"))
}

func TestTCPResumesForASlowPeer(t *testing.T) {
	peer, transport := startCarbon(t)
	chunk := flood(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	sent := make(chan error, 1)
	go func() { sent <- transport.Send(ctx, chunk) }()
	conn := peer.accept()
	_, err := io.ReadFull(conn, make([]byte, 1))
	must(t, err)
	cancel()
	if err := <-sent; !errors.Is(err, os.ErrDeadlineExceeded) {
		t.Fatalf("got %v, want a timeout", err)
	}
	next := []byte("next\n")
	wantText(t, transport, func() net.Conn { return conn }, slices.Concat(chunk[1:], next), chunk, next)
}

func TestTCPWaitsForAPeerThatPauses(t *testing.T) {
	peer, transport := startCarbon(t)
	chunk := flood(t)
	must(t, transport.Send(t.Context(), nil))
	for range firstStalls { // the first fills the buffers
		if err := sendWithin(20*time.Millisecond, transport, chunk); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Fatalf("got %v, want a timeout", err)
		}
	}
	wantText(t, transport, peer.accept, chunk, chunk)
}

func TestTCPReportsAFailedConnect(t *testing.T) {
	transport := TCP("no port")
	if err := transport.Send(t.Context(), []byte("a\n")); err == nil || errors.Is(err, ErrRejected) {
		t.Errorf("got %v, want an error that is retried", err)
	}
	must(t, transport.Close())
}
