package flush

import (
	"errors"
	"io"
	"net"
	"os"
	"slices"
	"sync/atomic"
	"testing"
	"time"
)

// feed makes a flush of one new letter after another, until a condition holds. It returns them.
func feed(t *testing.T, s *Sink, until func(Stats) bool) (letters []rune) {
	t.Helper()
	await(t, s, func(stats Stats) bool {
		if until(stats) {
			return true
		}
		if stats.Queued == 0 {
			letter := '一' + rune(len(letters))
			letters = append(letters, letter)
			s.Enqueue(blocks(string(letter)))
		}
		return false
	})
	return letters
}

func TestAProxyThatAbortsOnCloseIsFoundOutFromTheStart(t *testing.T) {
	t.Parallel()
	var isUp atomic.Bool
	r := receive(t, func(r *receiver, conn *net.TCPConn, n int) {
		if isUp.Load() {
			likeCarbon(r, conn, n)
			return
		}
		_ = conn.SetReadDeadline(time.Now().Add(time.Second)) // its connect retries
		_, _ = io.Copy(io.Discard, conn)
		conn.Close()
	})
	s, _ := streamTo(t, r, SinkOptions{})
	want := feed(t, s, func(s Stats) bool { return s.Failures >= 3 })
	if stats := s.Stats(); stats.Queued == 0 || stats.LastError != errClosedEarly.Error() {
		t.Errorf("without a backend: %+v", stats)
	}
	isUp.Store(true)
	await(t, s, func(s Stats) bool { return s.Queued == 0 })
	got := slices.Compact(slices.Sorted(slices.Values([]rune(r.got()))))
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAShortIdleTimeoutPassesItsTest(t *testing.T) {
	t.Parallel()
	var timeouts atomic.Int32
	r := receive(t, func(r *receiver, conn *net.TCPConn, _ int) {
		defer conn.Close()
		for {
			_ = conn.SetReadDeadline(time.Now().Add(2 * time.Second))
			_, err := io.CopyN(r, conn, 1)
			if errors.Is(err, os.ErrDeadlineExceeded) {
				timeouts.Add(1)
			}
			if err != nil {
				return
			}
		}
	})
	s, _ := streamTo(t, r, SinkOptions{})
	want := feed(t, s, func(Stats) bool { return timeouts.Load() >= 3 })
	wantReceived(t, s, r, string(want), uint64(len(want)))
}

func TestABreakIsAnOutageWithoutConfirmations(t *testing.T) {
	_, transport := startCarbon(t)
	must(t, transport.ensureMonitor(t.Context()))
	l := transport.monitor
	l.lastUsed = time.Now().Add(-10 * time.Second) // the time between two flushes
	must(t, transport.openWindow(t.Context(), false))
	l.close()
	<-l.ended
	l.endedAt, l.err = l.lastUsed.Add(4*time.Second), nil
	if transport.checkMonitor() == nil {
		t.Error("a close between two flushes passed for an idle timeout")
	}
}

func TestAYoungMonitorThatBreaksUnderDataLeadsToATest(t *testing.T) {
	_, transport := startCarbon(t)
	must(t, transport.ensureMonitor(t.Context()))
	l := transport.monitor
	l.close()
	<-l.ended
	l.written, l.err, l.endedAt = 1, nil, l.opened.Add(3*time.Second)
	l.lastUsed = l.endedAt
	err := transport.checkMonitor()
	if !errors.Is(err, errClosedEarly) || !transport.needsIdleTest() {
		t.Errorf("got %v and %+v", err, transport.idleTimeout)
	}
}

func TestTheFirstMonitorAfterAnOutageOutlivesLongRetries(t *testing.T) {
	_, transport := startCarbon(t)
	_ = transport.outage(errDown)
	must(t, transport.ensureMonitor(t.Context()))
	for _, c := range []struct {
		idle       time.Duration
		isReplaced bool
	}{{11 * time.Second, false}, {maxProxyRetryTime, true}, {proxyRetryTime, true}} {
		before := transport.monitor
		before.lastUsed = time.Now().Add(-c.idle)
		must(t, transport.openWindow(t.Context(), true))
		transport.closeWindow()
		if got := transport.monitor != before; got != c.isReplaced {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
