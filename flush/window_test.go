package flush

import (
	"errors"
	"io"
	"net"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func TestReceiversGetEachFlushOnce(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		treat       manner
		options     SinkOptions
		unconfirmed uint64
		lastError   string
	}{
		"healthy":                   {treat: likeCarbon},
		"one at a time":             {treat: oneAtATime()},
		"never closes":              {neverCloses, SinkOptions{Timeout: time.Second}, 3, errUnconfirmed.Error()},
		"never closes, as expected": {treat: neverCloses, options: SinkOptions{NoConfirm: true}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := receive(t, c.treat)
			s, _ := streamTo(t, r, c.options)
			flushEach(t, s, "a")
			await(t, s, func(Stats) bool { return r.got() == "a" })
			flushEach(t, s, "bc")
			wantReceived(t, s, r, "abc", 3)
			if stats := s.Stats(); stats.Unconfirmed != c.unconfirmed || stats.LastError != c.lastError {
				t.Errorf("got %+v", stats)
			}
		})
	}
}

func TestAResetWindowIsSentAgain(t *testing.T) {
	t.Parallel()
	r := receive(t, func(r *receiver, conn *net.TCPConn, n int) {
		if n > 0 {
			likeCarbon(r, conn, n)
			return
		}
		_, _ = io.Copy(io.Discard, conn)
		_ = conn.SetLinger(0)
		conn.Close()
	})
	s, _ := streamTo(t, r, SinkOptions{})
	flushEach(t, s, "ab")
	wantReceived(t, s, r, "ab", 2)
}

// likeAProxy has a backend while isUp is set. Without one it takes the data, and closes
// cleanly that connection and those opened after it.
func likeAProxy(isUp *atomic.Bool) manner {
	return func(r *receiver, conn *net.TCPConn, n int) {
		text, _ := io.ReadAll(conn)
		if isUp.Load() {
			_, _ = r.Write(text)
		} else if len(text) > 0 {
			for !r.hasAccepted(n + 2) { // the sink has opened it already
				runtime.Gosched()
			}
			r.mu.Lock()
			for _, other := range slices.Backward(r.conns[n+1:]) {
				other.Close()
			}
			r.mu.Unlock()
		}
		conn.Close()
	}
}

func TestAProxysCloseIsNoConfirmation(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		replay time.Duration
		want   string
	}{"with a replay": {0, "aabc"}, "without": {-1, "abc"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			var isUp atomic.Bool
			isUp.Store(true)
			r := receive(t, likeAProxy(&isUp))
			s, _ := streamTo(t, r, SinkOptions{Replay: c.replay})
			flushEach(t, s, "a")
			isUp.Store(false)
			s.Enqueue(blocks("b"))
			s.Enqueue(blocks("c"))
			await(t, s, func(s Stats) bool { return s.Failures >= 3 })
			if stats := s.Stats(); stats.Queued != 2 || stats.LastError != errClosedEarly.Error() {
				t.Errorf("without a backend: %+v", stats)
			}
			isUp.Store(true)
			wantReceived(t, s, r, c.want, 3)
		})
	}
}

func TestWhichEndsOfTheMonitorAreOutages(t *testing.T) {
	const s = time.Second
	for _, c := range []struct {
		longest, idle time.Duration
		err           error
		isOutage      bool
		thenLongest   time.Duration
	}{
		{0, 2 * s, nil, false, 2 * s},        // a short idle timeout
		{10 * s, 50 * s, nil, false, 50 * s}, // a long one
		{50 * s, 49 * s, nil, false, 50 * s}, // the same again
		{10 * s, 7 * s, nil, true, 7 * s},    // a restart, or a lowered timeout
		{10 * s, 3 * s, nil, true, 5 * s},    // a proxy's retries
		{0, time.Millisecond, nil, true, 0},  // a proxy that knows its backend to be down
		{2 * s, 2 * s, errDown, true, 2 * s}, // a reset
	} {
		_, transport := startCarbon(t)
		must(t, transport.ensureMonitor(t.Context()))
		l := transport.monitor
		l.close()
		<-l.ended
		l.endedAt, l.err, transport.receiver.LongestIdle = l.lastUsed.Add(c.idle), c.err, c.longest
		err := transport.checkMonitor()
		if (err != nil) != c.isOutage || transport.receiver.LongestIdle != c.thenLongest || transport.monitor != nil {
			t.Errorf("%+v: got %v and %+v", c, err, transport.receiver)
		}
	}
}

func TestAnIdleCloseIsARestartIfTheNextMonitorOutlivesIt(t *testing.T) {
	_, transport := startCarbon(t)
	transport.idleTimeout = idleTimeout{length: 10 * time.Second}
	must(t, transport.ensureMonitor(t.Context()))
	must(t, transport.checkMonitor())
	transport.monitor.lastUsed = time.Now().Add(-20 * time.Second)
	if err := transport.checkMonitor(); !errors.Is(err, errRestarted) {
		t.Errorf("got %v, want %v", err, errRestarted)
	}
}

func TestAReceiverThatWentAwayGetsTheLatestAgain(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		treat   manner
		restart bool
		replay  time.Duration
		want    string
		points  uint64
	}{
		"confirmed":                 {likeCarbon, false, 0, "abc", 3},
		"confirmed, over a restart": {likeCarbon, true, 0, "abc", 1},
		"confirmed, with no replay": {likeCarbon, false, -1, "c", 3},
		"unread":                    {neverReads, false, 0, "abc", 3},
		"unread, over a restart":    {neverReads, true, 0, "abc", 3},
		"unread, with no replay":    {neverReads, false, -1, "abc", 3},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := receive(t, c.treat)
			o := SinkOptions{SpoolDir: filepath.Join(t.TempDir(), "sink"), Replay: c.replay}
			s, stop := streamTo(t, r, o)
			flushEach(t, s, "ab")
			await(t, s, func(Stats) bool { return r.hasAccepted(4) })
			r.die()
			await(t, s, func(s Stats) bool { return strings.Contains(s.LastError, "refused") }) // with nothing to send
			s.Enqueue(blocks("c"))
			if c.restart {
				stop()
				s, _ = streamTo(t, r, o)
			}
			wantReceived(t, s, receiveAt(t, r.Addr().String(), likeCarbon), c.want, c.points)
		})
	}
}

func TestARestartOfTheSinkRepeatsNothing(t *testing.T) {
	t.Parallel()
	r, o := receive(t, likeCarbon), SinkOptions{SpoolDir: filepath.Join(t.TempDir(), "sink")}
	s, stop := streamTo(t, r, o)
	flushEach(t, s, "ab")
	stop()
	s, _ = streamTo(t, r, o)
	flushEach(t, s, "c")
	wantReceived(t, s, r, "abc", 1)
}
