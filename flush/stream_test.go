package flush

import (
	"bufio"
	"context"
	"io"
	"log/slog"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// receiver serves one connection at a time, and keeps what it reads.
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

func receive(t *testing.T, address string, treat manner) *receiver {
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
			treat(r, conn.(*net.TCPConn), n)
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
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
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

const anyPort = "127.0.0.1:0"

func TestReceiversGetEachFlush(t *testing.T) {
	first := func(treat manner) manner {
		return func(r *receiver, conn *net.TCPConn, n int) {
			map[bool]manner{true: treat, false: likeCarbon}[n == 0](r, conn, n)
		}
	}
	for name, c := range map[string]struct {
		treat       manner
		want        string
		unconfirmed uint64
	}{
		"healthy":            {likeCarbon, "abc", 0},
		"never closes":       {neverCloses, "abc", 3},
		"ignores one, first": {first(neverReads), "babc", 0}, // b again, to keep the order
		"resets one": {first(func(_ *receiver, conn *net.TCPConn, _ int) {
			_, _ = io.Copy(io.Discard, conn)
			_ = conn.SetLinger(0)
			conn.Close()
		}), "abc", 0},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := receive(t, anyPort, c.treat)
			s, _ := streamTo(t, r, SinkOptions{})
			flushEach(t, s, "abc")
			if wantReceived(t, s, r, c.want, 3); s.Stats().Unconfirmed != c.unconfirmed {
				t.Errorf("got %+v", s.Stats())
			}
		})
	}
}

func TestAnIdleCloseRepeatsNothing(t *testing.T) {
	r := receive(t, anyPort, func(r *receiver, conn *net.TCPConn, n int) {
		if n != 1 {
			neverCloses(r, conn, n)
		}
		conn.Close()
	})
	s, _ := streamTo(t, r, SinkOptions{})
	flushEach(t, s, "a")
	await(t, s, func(Stats) bool { return r.hasAccepted(3) })
	flushEach(t, s, "b")
	wantReceived(t, s, r, "ab", 2)
}

func TestAReceiverThatWentAwayGetsTheLatestAgain(t *testing.T) {
	for name, c := range map[string]struct {
		treat   manner
		restart bool
		points  uint64
	}{
		"confirmed": {likeCarbon, false, 3}, "unread": {neverReads, false, 3},
		"confirmed, over a restart": {likeCarbon, true, 1}, "unread, over a restart": {neverReads, true, 3},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, o := receive(t, anyPort, c.treat), SinkOptions{SpoolDir: filepath.Join(t.TempDir(), "sink")}
			s, stop := streamTo(t, r, o)
			flushEach(t, s, "ab")
			await(t, s, func(s Stats) bool { return r.hasAccepted(3) && !hasFailed(s) })
			r.die()
			await(t, s, hasFailed) // with nothing to send
			if s.Enqueue(blocks("c")); c.restart {
				stop()
				s, _ = streamTo(t, r, o)
			}
			wantReceived(t, s, receive(t, r.Addr().String(), likeCarbon), "abc", c.points)
		})
	}
}

func TestAFrozenReceiverIsReportedAndWaitedFor(t *testing.T) {
	thawed := make(chan struct{})
	r := receive(t, anyPort, func(r *receiver, conn *net.TCPConn, n int) {
		if n > 0 {
			<-thawed
		}
		likeCarbon(r, conn, n)
	})
	s, _ := streamTo(t, r, SinkOptions{})
	flushEach(t, s, "a")
	s.Reconfigure(names{}, TCP(r.Addr().String()), SinkOptions{Timeout: 200 * time.Millisecond, Log: s.log()})
	s.Enqueue(blocks("b"))
	await(t, s, func(s Stats) bool { return s.Failures >= 2 })
	s.Enqueue(blocks("c"))
	if stats := s.Stats(); stats.Queued != 2 || stats.LastError != errNotReading.Error() || stats.OldestAgeSeconds <= 0 {
		t.Errorf("while frozen: %+v", stats)
	}
	close(thawed)
	await(t, s, func(s Stats) bool { return s.Queued == 0 })
	if got := r.got(); !strings.HasPrefix(got, "a") || !strings.HasSuffix(got, "bc") || s.Stats().Delivered != 3 {
		t.Errorf("got %q; %+v", got, s.Stats())
	}
}

func TestAStuckConnectionIsGivenUp(t *testing.T) {
	for _, count := range []int{1, 400} { // stuck waiting for the close, and in a write
		r := receive(t, anyPort, func(r *receiver, conn *net.TCPConn, n int) {
			if n != 1 {
				likeCarbon(r, conn, n)
			}
		})
		s, _ := streamTo(t, r, SinkOptions{})
		flushEach(t, s, "\n")
		s.Reconfigure(names{}, TCP(r.Addr().String()), SinkOptions{Timeout: 200 * time.Millisecond, Log: s.log()})
		s.Enqueue(longBlocks(count, 31<<10))
		await(t, s, func(s Stats) bool { return s.Queued == 0 && s.Unconfirmed == 0 })
		if got := strings.Fields(r.got()); len(slices.Compact(slices.Sorted(slices.Values(got)))) != count {
			t.Errorf("%d lines do not hold all %d", len(got), count)
		}
	}
}

func TestAReceiverThatNeverReadsLosesNothingOfALargeFlush(t *testing.T) {
	const count, length = 400, 31 << 10
	r := receive(t, anyPort, neverReads)
	s, _ := streamTo(t, r, SinkOptions{Timeout: 200 * time.Millisecond})
	s.Enqueue(longBlocks(count, length))
	await(t, s, func(s Stats) bool { return strings.Contains(s.LastError, "i/o timeout") })
	r.die()
	r = receive(t, r.Addr().String(), likeCarbon)
	await(t, s, func(s Stats) bool { return s.Delivered == count && s.Unconfirmed == 0 })
	seen := map[string]bool{}
	for lines := bufio.NewScanner(strings.NewReader(r.got())); lines.Scan(); {
		seen[lines.Text()] = true
	}
	if len(seen) != count {
		t.Errorf("got %d of %d lines", len(seen), count)
	}
}
