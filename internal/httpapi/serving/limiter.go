package serving

import (
	"net"
	"net/http"
	"sync"
	"time"

	"weir/ring"
)

const (
	// recheckEvery is how often a waiting connection looks for room.
	recheckEvery = 20 * time.Millisecond
	// idleAfter is how long a connection may be without a request before it is closed to admit a new one.
	idleAfter = 100 * time.Millisecond
)

// A Limiter is a listener that keeps new connections waiting in the
// kernel while too many are open, and closes the idle and the slow to make room.
type Limiter struct {
	net.Listener
	makeRoom func()
	changed  ring.Bell

	mu        sync.Mutex
	limit     int
	idleSince map[net.Conn]time.Time // of all that are open; zero during a request
	isClosed  bool
}

// NewLimiter wraps a listener. makeRoom, if set, is called while a connection waits, and may end slow requests.
func NewLimiter(listener net.Listener, limit int, makeRoom func()) *Limiter {
	return &Limiter{Listener: listener, limit: limit, makeRoom: makeRoom, changed: ring.NewBell(), idleSince: map[net.Conn]time.Time{}}
}

// Accept implements net.Listener.
func (l *Limiter) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	for err == nil && !l.admit(conn) {
		if l.makeRoom != nil {
			l.makeRoom()
		}
		select {
		case <-l.changed:
		case <-time.After(recheckEvery):
		}
	}
	return conn, err
}

func (l *Limiter) admit(conn net.Conn) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.idleSince) >= l.limit && !l.isClosed && !l.closeLongestIdle() {
		return false
	}
	l.idleSince[conn] = time.Now()
	return true
}

func (l *Limiter) closeLongestIdle() bool {
	var victim net.Conn
	earliest := time.Now().Add(-idleAfter)
	for conn, since := range l.idleSince {
		if !since.IsZero() && since.Before(earliest) {
			victim, earliest = conn, since
		}
	}
	if victim == nil {
		return false
	}
	victim.Close()
	delete(l.idleSince, victim)
	return true
}

// Track is the server's ConnState. A connection becomes active once a request's header is whole.
func (l *Limiter) Track(conn net.Conn, state http.ConnState) {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, isOpen := l.idleSince[conn]
	if !isOpen {
		return
	}
	switch state {
	case http.StateActive:
		l.idleSince[conn] = time.Time{}
	case http.StateIdle:
		l.idleSince[conn] = time.Now()
	case http.StateClosed:
		delete(l.idleSince, conn)
		l.changed.Ring()
	}
}

// SetLimit applies to the connections to come.
func (l *Limiter) SetLimit(limit int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.limit = limit
}

// IsOverHalfFull reports whether more than half of the limit is in use.
func (l *Limiter) IsOverHalfFull() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return len(l.idleSince) > l.limit/2
}

// Close implements net.Listener.
func (l *Limiter) Close() error {
	l.mu.Lock()
	l.isClosed = true
	l.mu.Unlock()
	return l.Listener.Close()
}
