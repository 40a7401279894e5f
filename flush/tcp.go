package flush

import (
	"context"
	"io"
	"net"
)

// TCP returns a transport that keeps a connection to HOST:PORT. After a
// failure it sends the whole chunk again on a new one, which suits a receiver
// for which a repeated line is harmless, as it is for carbon.
func TCP(address string) Transport { return &tcp{address: address} }

type tcp struct {
	address string
	conn    net.Conn
	ended   chan struct{} // closed once the peer has closed conn
}

func (t *tcp) Send(ctx context.Context, chunk []byte) error {
	if err := t.connect(ctx); err != nil {
		return err
	}
	conn := t.conn
	deadline, _ := ctx.Deadline()
	err := conn.SetWriteDeadline(deadline)
	if err == nil {
		defer context.AfterFunc(ctx, func() { conn.Close() })()
		_, err = conn.Write(chunk)
	}
	if err != nil {
		t.Close()
	}
	return err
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
	t.conn, t.ended = nil, nil
	return err
}
