package flush

import (
	"context"
	"io"
	"net"
	"time"
)

// A link is a TCP connection whose end is watched. The first write to one that
// the peer has closed succeeds, and is lost. Only a read tells beforehand.
type link struct {
	conn   *net.TCPConn
	used   bool      // it has taken text in the open window
	second bool      // it replaces one that the peer closed
	shut   time.Time // when its sending half was closed

	ended chan struct{} // closed once the peer has closed, and these are set:
	err   error         // nil unless it was reset
	life  time.Duration
}

// dial resolves the name anew.
func dial(ctx context.Context, address string) (*link, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	l, began := &link{conn: conn.(*net.TCPConn), ended: make(chan struct{})}, time.Now()
	go func() {
		defer close(l.ended)
		_, l.err = io.Copy(io.Discard, struct{ io.Reader }{conn}) // WriteTo would wrap the error twice
		l.life = time.Since(began)
	}()
	return l, nil
}

func (l *link) hasEnded() bool {
	select {
	case <-l.ended:
		return true
	default:
		return false
	}
}

// isIdledOut reports whether the peer seems to have closed only because nothing
// came. A proxy whose server is gone also closes the next connection at once.
func (l *link) isIdledOut() bool {
	const atOnce = 100 * time.Millisecond
	return l.hasEnded() && l.err == nil && !l.used && (!l.second || l.life > atOnce)
}

// why explains an end that came too soon.
func (l *link) why() error {
	if l.err != nil {
		return l.err
	}
	return errClosedEarly
}

// write times out when ctx ends, and leaves the link fit for another write.
func (l *link) write(ctx context.Context, text []byte) (int, error) {
	l.used = true
	if err := l.conn.SetWriteDeadline(time.Time{}); err != nil {
		return 0, err
	}
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		defer close(interrupted)
		_ = l.conn.SetWriteDeadline(time.Now()) // fails only if conn is closed
	})
	n, err := l.conn.Write(text)
	if !stop() {
		<-interrupted // or the deadline could land on the next write
	}
	return n, err
}
