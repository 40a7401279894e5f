package main

import (
	"context"
	"fmt"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const sendBatch = 32

// send cycles through the load. With a rate it spaces the datagrams evenly and
// sends them one by one, as applications do; without, it sends in batches.
func (l *load) send(ctx context.Context, port, rate int, length time.Duration) (tally, error) {
	fd, err := udpSocket()
	if err != nil {
		return tally{}, fmt.Errorf("open the sender's socket: %w", err)
	}
	defer func() { _ = unix.Close(fd) }()
	if err := unix.Connect(fd, loopback(port)); err != nil {
		return tally{}, fmt.Errorf("connect to UDP port %d: %w", port, err)
	}
	var total tally
	msgs := headers(l.datagrams)
	start := time.Now()
	for sent, at := 0, 0; ctx.Err() == nil; {
		elapsed := time.Since(start)
		if elapsed >= length {
			return total, nil
		}
		want := min(sendBatch, len(msgs)-at)
		if rate > 0 {
			// Spin: a sleep is too coarse, and would send in bursts.
			if float64(sent) >= elapsed.Seconds()*float64(rate) {
				continue
			}
			want = 1
		}
		l.stamp(at, want, start.Add(elapsed))
		n, _, errno := unix.Syscall6(unix.SYS_SENDMMSG, uintptr(fd), uintptr(unsafe.Pointer(&msgs[at])), uintptr(want), 0, 0, 0)
		if errno == unix.EINTR {
			continue
		} else if errno != 0 {
			return tally{}, fmt.Errorf("send to UDP port %d: %w", port, errno)
		}
		for _, t := range l.tallies[at : at+int(n)] {
			total.add(t)
		}
		sent, at = sent+int(n), (at+int(n))%len(msgs)
	}
	return tally{}, ctx.Err()
}
