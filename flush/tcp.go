package flush

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"os"
	"time"
)

const (
	// A receiver that never closes looks just like one that is frozen. One that
	// has closed before is waited for, and any other only briefly.
	firstPatience = 750 * time.Millisecond
	longPatience  = 10 * time.Minute

	// A receiver that takes nothing for this many timeouts gets a new connection,
	// since only the old one may be stuck. So it does at each doubling of that.
	firstStalls, mostStalls = 2, 32

	// smallBuffer bounds what the kernel takes for a receiver that may not be reading.
	smallBuffer = 256 << 10
)

var (
	errUnconfirmed = errors.New("the receiver did not close the connection at the end of the data")
	errNotReading  = errors.New("the receiver has not read to the end of the data within the timeout")
	errClosedEarly = errors.New("the receiver closed the connection early")
)

// TCP returns a transport to HOST:PORT for a receiver to which a repeated line
// is harmless, as it is to carbon.
//
// Carbon never acknowledges, but it closes a connection that it has read to the
// end. So a Sink ends the connection after each flush and waits for that. It
// sends again what was not confirmed, and the latest flushes if the receiver
// goes away.
func TCP(address string) Transport { return &tcp{address: address} }

type tcp struct {
	address  string
	link     *link // nil after an error, but for most timeouts
	written  int   // how much of the chunk link took before a timeout
	confirms bool  // the receiver has confirmed since the last broken connection
	windows  uint  // that ended unconfirmed since then

	stalls  int       // timeouts without progress since the latest confirmation
	stalled time.Time // when they began
}

func (t *tcp) traits() traits { return traits{place: "tcp " + t.address, tcp: t} }

func (t *tcp) Send(ctx context.Context, chunk []byte) error {
	if err := t.connect(ctx); err != nil {
		return err
	}
	n, err := t.link.write(ctx, chunk[t.written:])
	switch {
	case err == nil:
		t.written = 0
	case errors.Is(err, os.ErrDeadlineExceeded):
		// Not reading is how carbon says that its cache is full, and a new
		// connection would only swallow another buffer of lines.
		if t.written += n; n == 0 {
			t.stall()
		}
	default:
		return t.broken(err)
	}
	return err
}

// connect makes sure of a connection. It fails if there are signs that the
// receiver has been away, even if it is back.
func (t *tcp) connect(ctx context.Context) (err error) {
	old := t.link
	if old != nil {
		if !old.hasEnded() {
			return nil
		}
		if !old.isIdledOut() {
			return t.broken(old.why())
		}
		t.Close()
	}
	if t.link, err = dial(ctx, t.address); err != nil {
		return t.broken(err)
	}
	if t.link.second = old != nil; t.windows > 0 {
		_ = t.link.conn.SetWriteBuffer(smallBuffer) // unreadText has room for a default one
	}
	return nil
}

func (t *tcp) isEnding() bool { return t.link != nil && !t.link.shut.IsZero() }

// confirm ends a window of sends. After a timeout, call it again. If a receiver
// does not confirm, the first result is errUnconfirmed, and it is asked ever more
// seldom, since each time holds up the sink and may cost the receiver a descriptor.
func (t *tcp) confirm(ctx context.Context, timeout time.Duration) (confirmed bool, err error) {
	l := t.link
	if l == nil || !l.used { // there was no text
		return t.windows == 0, nil
	}
	if !t.isEnding() {
		if l.hasEnded() {
			return false, t.broken(l.why())
		}
		if bits.OnesCount(t.windows+1) > 1 {
			t.windows, l.used = t.windows+1, false
			return false, nil
		}
		if err := l.conn.CloseWrite(); err != nil {
			return false, t.broken(err)
		}
		l.shut = time.Now()
	}
	if !t.confirms {
		timeout = min(timeout, firstPatience)
	}
	select {
	case <-l.ended:
		if l.err != nil || hasUnacknowledged(l.conn) {
			return false, t.broken(l.why())
		}
		t.Close()
		t.confirms, t.windows, t.stalls = true, 0, 0
		return true, nil
	case <-ctx.Done():
		return false, ctx.Err()
	case <-time.After(timeout):
	}
	if t.confirms && (t.stalls == 0 || time.Since(t.stalled) < longPatience) {
		t.stall()
		return false, os.ErrDeadlineExceeded
	}
	t.Close()
	if t.confirms, t.windows = false, t.windows+1; t.windows > 1 {
		return false, nil
	}
	return false, fmt.Errorf("%w, so it may not be reading", errUnconfirmed)
}

// stall counts a timeout, and may give the connection up.
func (t *tcp) stall() {
	if t.stalls++; t.stalls == 1 {
		t.stalled = time.Now()
	}
	if t.stalls%mostStalls == 0 || t.stalls >= firstStalls && bits.OnesCount(uint(t.stalls)) == 1 {
		_ = t.link.conn.SetLinger(0) // what it has not sent would arrive out of order
		t.Close()
		t.windows = 0
	}
}

// broken forgets the receiver, as the next one may be another program.
func (t *tcp) broken(err error) error {
	t.Close()
	t.confirms, t.windows, t.stalls = false, 0, 0
	return err
}

func (t *tcp) Close() error {
	if t.link == nil {
		return nil
	}
	err := t.link.conn.Close()
	t.link, t.written = nil, 0
	return err
}
