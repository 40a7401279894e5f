package flush

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"time"
)

// TCP returns a transport that keeps a connection to HOST:PORT. If that breaks,
// it sends the whole chunk again on a new one, which suits a receiver for which a
// repeated line is harmless, as it is for carbon.
func TCP(address string) Transport { return &tcp{address: address} }

type tcp struct {
	address string
	conn    net.Conn
	ended   chan struct{} // closed once the peer has closed conn
	written int           // how much of the chunk conn took before a timeout
}

func (t *tcp) Send(ctx context.Context, chunk []byte) error {
	if err := t.connect(ctx); err != nil {
		return err
	}
	n, err := write(ctx, t.conn, chunk[t.written:])
	switch {
	case err == nil:
		t.written = 0
	case errors.Is(err, os.ErrDeadlineExceeded):
		// Not reading is how carbon says that its cache is full. Each new
		// connection would swallow another buffer of lines that it may never read.
		t.written += n
	default:
		t.Close()
	}
	return err
}

// write times out when ctx ends, and leaves conn fit for another write.
func write(ctx context.Context, conn net.Conn, text []byte) (int, error) {
	if err := conn.SetWriteDeadline(time.Time{}); err != nil {
		return 0, err
	}
	interrupted := make(chan struct{})
	stop := context.AfterFunc(ctx, func() {
		defer close(interrupted)
		_ = conn.SetWriteDeadline(time.Now()) // fails only if conn is closed
	})
	n, err := conn.Write(text)
	if !stop() {
		<-interrupted // or the deadline could land on the next write
	}
	return n, err
}

func (t *tcp) connect(ctx context.Context) error {
	select {
	case <-t.ended:
		t.Close()
	default:
	}
	if t.conn != nil {
		return nil
	}
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", t.address)
	if err != nil {
		return err
	}
	// The first write to a connection that the peer has closed succeeds, and is
	// lost. Only a read tells beforehand.
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		_, _ = io.Copy(io.Discard, conn)
	}()
	t.conn, t.ended = conn, ended
	return nil
}

func (t *tcp) Close() error {
	if t.conn == nil {
		return nil
	}
	err := t.conn.Close()
	t.conn, t.ended, t.written = nil, nil, 0
	return err
}
