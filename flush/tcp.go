package flush

import (
	"context"
	"errors"
	"math/bits"
	"net"
	"os"

	"weir/internal/disk/spool"
	"weir/internal/sinks/cure"
	"weir/ring"
)

// A receiver that reads nothing gets a new connection, in case only the old one is stuck:
// after firstStalls timeouts, at each doubling of that, and then every mostStalls.
const firstStalls, mostStalls = 2, 32

var errClosedEarly = errors.New("the receiver closed a connection unasked, as a proxy does when its backend is down")

// A resendError means that all that is not confirmed must be sent again.
type resendError struct {
	error
	// isOutage means that the receiver may have been away, and so may have lost
	// what it had confirmed.
	isOutage bool
}

func (e resendError) Unwrap() error { return e.error }

// TCP returns a transport to HOST:PORT, for carbon or a relay or proxy before it.
//
// Carbon never acknowledges, but it closes a connection that it has read to the
// end. So a Sink ends the connection after each flush and waits for that, while an
// idle connection beside it stays open. It sends again what was not confirmed, and
// the flushes of SinkOptions.Replay if the receiver goes away.
func TCP(address string) Transport {
	return &tcp{address: address, connEnded: ring.NewBell(), cures: cure.For(cure.Carbon)}
}

// tcp is the transport to a TCP receiver. confirm.go and monitor.go explain its connections.
type tcp struct {
	address   string
	receiver  spool.Receiver
	connEnded ring.Bell // rung when any connection ends
	cures     cure.Table

	data     *tcpConn   // carries the open window
	controls []*tcpConn // idle, and opened just after data; see confirm.go
	monitor  *tcpConn   // stays open between windows; see monitor.go
	// neverClosed was half-closed, and a receiver that has never confirmed has not
	// closed it. While it is open, the sink asks for no confirmations.
	neverClosed *tcpConn

	written       int  // bytes of the current chunk that were written before a timeout
	stalls        int  // timeouts without progress since the latest confirmation
	avoidsRepeats bool // a stalled connection is given up as late as possible
	isCloseSlow   bool // the data connection has taken over slowClose to close
	isSerial      bool // the receiver serves one connection at a time
	isAfterOutage bool // no monitor has outlived maxProxyRetryTime since the latest outage

	idleTimeout idleTimeout
}

func (t *tcp) traits() traits { return traits{target: "tcp " + t.address, tcp: t} }

func (t *tcp) Send(ctx context.Context, chunk []byte) (err error) {
	if t.data == nil {
		t.data, err = t.dial(ctx)
		if err != nil {
			return err
		}
	}
	if t.data.hasEnded() {
		return t.outage(t.data.endError())
	}
	n, err := t.data.write(ctx, chunk[t.written:])
	t.written += n
	switch {
	case err == nil:
		t.written = 0
		return nil
	case !errors.Is(err, os.ErrDeadlineExceeded):
		return t.outage(err)
	case n == 0:
		return t.stall(err)
	}
	// Not reading is how carbon says that its cache is full, and a new
	// connection would only take another buffer of lines.
	return err
}

func (t *tcp) dial(ctx context.Context) (*tcpConn, error) {
	l, err := dial(ctx, t.address, t.connEnded)
	if err == nil {
		return l, nil
	}
	failure, ok := errors.AsType[net.Error](err)
	isRefused := ok && !failure.Timeout() && ctx.Err() == nil
	err = t.outage(err)
	if isRefused { // another program may listen there next, so forget what is known
		t.receiver = spool.Receiver{}
	}
	return nil, err
}

// stall counts a timeout, and may abandon the data connection; see firstStalls.
func (t *tcp) stall(err error) error {
	t.stalls++
	isDoubling := t.stalls >= firstStalls && bits.OnesCount(uint(t.stalls)) == 1
	if t.stalls%mostStalls != 0 && (!isDoubling || t.avoidsRepeats) {
		return err
	}
	_ = t.data.conn.SetLinger(0) // what it has not sent would arrive out of order
	if t.data == t.monitor {
		t.monitor = nil
		t.data.close()
	}
	t.closeWindow()
	return resendError{error: err}
}

// outage closes every connection after a sign that the receiver went away.
func (t *tcp) outage(err error) error {
	t.Close()
	t.stalls = 0
	t.idleTimeout = idleTimeout{}
	t.receiver.IsSuspect = true
	t.isAfterOutage = true
	t.isSerial = false
	return resendError{err, true}
}

// closeWindow closes the connections of the open window, except the monitor.
func (t *tcp) closeWindow() {
	for _, l := range append(t.controls, t.data) {
		if l != t.monitor {
			l.close()
		}
	}
	t.data, t.controls = nil, nil
	t.written = 0
	t.isCloseSlow = false
}

func (t *tcp) Close() error {
	t.closeWindow()
	t.monitor.close()
	t.neverClosed.close()
	t.monitor, t.neverClosed = nil, nil
	return nil
}
