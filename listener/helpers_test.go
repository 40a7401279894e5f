package listener

import (
	"net"
	"net/netip"
	"testing"
	"time"
)

// patience only turns a hang into a failure.
const patience = 30 * time.Second

// eachPath runs a test against this system's own path and the portable one.
func eachPath(t *testing.T, test func(*testing.T, binder)) {
	t.Run("native", func(t *testing.T) { test(t, bindNative) })
	t.Run("portable", func(t *testing.T) { test(t, bindPortable) })
}

// eachLoopback also runs it over IPv4 and IPv6, with a socket ready.
func eachLoopback(t *testing.T, test func(*testing.T, *datagramSource)) {
	eachPath(t, func(t *testing.T, bind binder) {
		o := Options{ReceiveBuffer: 1 << 20}
		t.Run("IPv4", func(t *testing.T) { test(t, mustListen(t, "127.0.0.1:0", o, bind)[0]) })
		t.Run("IPv6", func(t *testing.T) {
			needIPv6(t)
			test(t, mustListen(t, "[::1]:0", o, bind)[0])
		})
	})
}

func needIPv6(t *testing.T) {
	c, err := net.ListenPacket("udp6", "[::1]:0")
	if err != nil {
		t.Skipf("no IPv6 loopback: %v", err)
	}
	c.Close()
}

func mustListen(t testing.TB, address string, o Options, bind binder) []*datagramSource {
	t.Helper()
	sockets, err := listen(address, o, bind)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { closeAll(sockets) })
	return sockets
}

func dial(t testing.TB, to netip.AddrPort) *net.UDPConn {
	t.Helper()
	c, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(to))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { c.Close() })
	// macOS sends no datagram that is longer than the send buffer.
	if err := c.SetWriteBuffer(2 * maxDatagram); err != nil {
		t.Fatal(err)
	}
	return c
}

func send(t testing.TB, c *net.UDPConn, payloads ...string) {
	t.Helper()
	for _, p := range payloads {
		if _, err := c.Write([]byte(p)); err != nil {
			t.Fatal(err)
		}
	}
}

func await[T any](t testing.TB, c <-chan T) T {
	t.Helper()
	select {
	case v := <-c:
		return v
	case <-time.After(patience):
		t.Fatal("gave up waiting")
		panic("unreachable")
	}
}

// serve starts Serve. The function returned stops it and waits.
func serve(t testing.TB, s Source, h Handler) (stop func()) {
	done := make(chan error, 1)
	go func() { done <- s.Serve(h) }()
	return func() {
		t.Helper()
		s.Stop()
		if err := await(t, done); err != nil {
			t.Fatal(err)
		}
	}
}

// A recorder batches like a real handler: payloads show only after a Pause.
type recorder struct {
	batch []string
	out   chan string
}

func newRecorder() *recorder { return &recorder{out: make(chan string, 1<<12)} }

func (r *recorder) Payload(b []byte) { r.batch = append(r.batch, string(b)) }

func (r *recorder) Pause() {
	for _, p := range r.batch {
		r.out <- p
	}
	r.batch = nil
}

// drained serves a stopped socket and returns what was queued on it.
func drained(t *testing.T, s *datagramSource) []string {
	t.Helper()
	r := newRecorder()
	s.Stop()
	serve(t, s, r)()
	close(r.out)
	var all []string
	for p := range r.out {
		all = append(all, p)
	}
	return all
}

// hooks is a Handler made of functions, either of which may be nil.
type hooks struct {
	payload func([]byte)
	pause   func()
}

func (h hooks) Payload(b []byte) {
	if h.payload != nil {
		h.payload(b)
	}
}

func (h hooks) Pause() {
	if h.pause != nil {
		h.pause()
	}
}
