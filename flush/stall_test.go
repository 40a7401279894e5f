package flush

import (
	"bufio"
	"net"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// freezable reads only while the lock is free.
func freezable(frozen *sync.RWMutex) manner {
	return func(r *receiver, conn *net.TCPConn, n int) {
		frozen.RLock()
		defer conn.Close()
		frozen.RUnlock()
		neverCloses(r, conn, n)
	}
}

func TestAFrozenReceiverIsReportedAndWaitedFor(t *testing.T) {
	t.Parallel()
	for _, restarts := range []bool{false, true} {
		var frozen sync.RWMutex
		r := receive(t, freezable(&frozen))
		o := SinkOptions{SpoolDir: filepath.Join(t.TempDir(), "sink"), Log: quiet()}
		s, stop := streamTo(t, r, o)
		flushEach(t, s, "a")
		frozen.Lock()
		o.Timeout = 200 * time.Millisecond
		if restarts {
			stop()
			s, _ = streamTo(t, r, o)
		} else {
			s.Reconfigure(names{}, TCP(r.Addr().String()), o)
		}
		s.Enqueue(blocks("b"))
		want := errNotReading.Error() + "; cure: check that the receiver is not frozen or overloaded"
		await(t, s, func(s Stats) bool { return s.Failures >= 2 && s.LastError == want })
		s.Enqueue(blocks("c"))
		if stats := s.Stats(); stats.Queued != 2 || stats.LastError == "" || stats.OldestAgeSeconds <= 0 {
			t.Errorf("while frozen: %+v", stats)
		}
		frozen.Unlock()
		await(t, s, func(s Stats) bool { return s.Queued == 0 })
		// A connection that was given up may still be read.
		if got := strings.ReplaceAll(r.got(), "b", ""); got != "ac" || !strings.Contains(r.got(), "b") {
			t.Errorf("got %q; %+v", r.got(), s.Stats())
		}
	}
}

func TestAReceiverThatIsFrozenFromTheStartIsReported(t *testing.T) {
	t.Parallel()
	var frozen sync.RWMutex
	frozen.Lock()
	r := receive(t, freezable(&frozen))
	s, _ := streamTo(t, r, SinkOptions{Timeout: time.Second})
	flushEach(t, s, "ab")
	if stats := s.Stats(); stats.Unconfirmed != 2 || stats.LastError != errUnconfirmed.Error() || !stats.LastSuccess.IsZero() {
		t.Errorf("while frozen: %+v", stats)
	}
	frozen.Unlock()
	await(t, s, func(s Stats) bool { return s.Unconfirmed == 0 && !hasFailed(s) })
}

func TestAStuckConnectionIsGivenUp(t *testing.T) {
	t.Parallel()
	for _, count := range []int{1, 400} { // stuck waiting for the close, and in a write
		r := receive(t, func(r *receiver, conn *net.TCPConn, n int) {
			if n != 2 { // the second flush's
				keepsWholeLines(r, conn, n)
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
	t.Parallel()
	const count, length = 400, 31 << 10
	r := receive(t, neverReads)
	s, _ := streamTo(t, r, SinkOptions{Timeout: 200 * time.Millisecond})
	s.Enqueue(longBlocks(count, length))
	await(t, s, func(s Stats) bool { return strings.Contains(s.LastError, "i/o timeout") })
	r.die()
	r = receiveAt(t, r.Addr().String(), keepsWholeLines)
	await(t, s, func(s Stats) bool { return s.Delivered == count && s.Unconfirmed == 0 })
	seen := map[string]bool{}
	for lines := bufio.NewScanner(strings.NewReader(r.got())); lines.Scan(); {
		seen[lines.Text()] = true
	}
	if len(seen) != count {
		t.Errorf("got %d of %d lines", len(seen), count)
	}
}
