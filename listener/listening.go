package listener

import (
	"fmt"
	"net"
	"sync"
)

// listening is what both kinds of source have: a place, and a life in which
// they are served at most once.
type listening struct {
	endpoint Endpoint
	file     *socketFile // nil unless there is one to remove

	mu             sync.Mutex // keeps a closed descriptor from being used
	served, closed bool
}

// Endpoint says where the source listens, with the port chosen if 0 was asked for.
func (l *listening) Endpoint() Endpoint { return l.endpoint }

func (l *listening) own(f *socketFile) { l.file = f }

// claim fails unless the caller is the first to serve an open source.
func (l *listening) claim() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.served || l.closed {
		return fmt.Errorf("serve %s %s: %w", l.endpoint.Network, l.endpoint.Address, net.ErrClosed)
	}
	l.served = true
	return nil
}
