package flush

import (
	"bufio"
	"context"
	"io"
	"log/slog"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

// receiver keeps what it reads.
type receiver struct {
	net.Listener
	mu    sync.Mutex
	text  strings.Builder
	conns []net.Conn
}

// A manner is how a receiver treats a connection. The first is number 0.
type manner func(r *receiver, conn *net.TCPConn, number int)

func neverCloses(r *receiver, conn *net.TCPConn, _ int) { _, _ = io.Copy(r, conn) }
func neverReads(*receiver, *net.TCPConn, int)           {}

func likeCarbon(r *receiver, conn *net.TCPConn, _ int) {
	neverCloses(r, conn, 0)
	conn.Close()
}

// keepsWholeLines is likeCarbon for a test with a short timeout. On a busy machine the sink may
// give up a connection in the middle of a line, and carbon drops such a part.
func keepsWholeLines(r *receiver, conn *net.TCPConn, _ int) {
	defer conn.Close()
	lines := bufio.NewReader(conn)
	for {
		line, err := lines.ReadBytes('\n')
		if err != nil {
			return
		}
		_, _ = r.Write(line)
	}
}

// oneAtATime serves connections in the order that they came, as netcat does.
func oneAtATime() manner {
	var turns [1000]chan struct{}
	for i := range turns {
		turns[i] = make(chan struct{})
	}
	close(turns[0])
	return func(r *receiver, conn *net.TCPConn, n int) {
		<-turns[n]
		likeCarbon(r, conn, n)
		close(turns[n+1])
	}
}

// receive starts a receiver at an address that stays the test's own after it dies.
func receive(t *testing.T, treat manner) *receiver {
	return receiveAt(t, ports.TCP(t).String(), treat)
}

func receiveAt(t *testing.T, address string, treat manner) *receiver {
	listener, err := net.Listen("tcp", address)
	must(t, err)
	r := &receiver{Listener: listener}
	t.Cleanup(r.die)
	go func() {
		for n := 0; ; n++ {
			conn, err := listener.Accept()
			if err != nil {
				return
			}
			r.mu.Lock()
			r.conns = append(r.conns, conn)
			r.mu.Unlock()
			go treat(r, conn.(*net.TCPConn), n)
		}
	}()
	return r
}

func (r *receiver) Write(text []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.Write(text)
}

func (r *receiver) got() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.String()
}

func (r *receiver) hasAccepted(n int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return len(r.conns) >= n
}

func (r *receiver) die() {
	r.Close()
	r.dropConnections()
}

func (r *receiver) dropConnections() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, conn := range r.conns {
		conn.Close()
	}
}

func await(t *testing.T, s *Sink, condition func(Stats) bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !condition(s.Stats()); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting at %+v", s.Stats())
		}
	}
}

func quiet() *slog.Logger { return slog.New(slog.DiscardHandler) }

func hasFailed(s Stats) bool { return s.LastError != "" }

// streamTo returns a sink, and a function that stops it.
func streamTo(t *testing.T, r *receiver, o SinkOptions) (*Sink, func()) {
	o.Log = quiet()
	s := StartSink(names{}, TCP(r.Addr().String()), o)
	stop := sync.OnceFunc(func() {
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		s.Stop(ctx)
	})
	t.Cleanup(stop)
	return s, stop
}

// flushEach makes a flush of each letter, and waits until it counts as delivered.
func flushEach(t *testing.T, s *Sink, letters string) {
	t.Helper()
	for _, letter := range letters {
		s.Enqueue(blocks(string(letter)))
		await(t, s, func(s Stats) bool { return s.Queued == 0 })
	}
}

func wantReceived(t *testing.T, s *Sink, r *receiver, want string, points uint64) {
	t.Helper()
	await(t, s, func(s Stats) bool { return len(r.got()) >= len(want) && s.Queued == 0 })
	if stats := s.Stats(); r.got() != want || stats.Delivered != points || stats.Points != points {
		t.Errorf("got %q, want %q; %+v", r.got(), want, stats)
	}
}
