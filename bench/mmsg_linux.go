package main

import "golang.org/x/sys/unix"

// mmsghdr mirrors the kernel's struct of that name.
type mmsghdr struct {
	hdr unix.Msghdr
	n   uint32
}

// headers makes one message of each buffer, for sendmmsg and recvmmsg.
func headers(buffers [][]byte) []mmsghdr {
	msgs := make([]mmsghdr, len(buffers))
	for i, b := range buffers {
		iov := &unix.Iovec{Base: &b[0]}
		iov.SetLen(len(b))
		msgs[i].hdr = unix.Msghdr{Iov: iov, Iovlen: 1}
	}
	return msgs
}

// udpSocket returns a blocking socket, which Go's poller does not watch.
func udpSocket() (int, error) {
	return unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
}

func loopback(port int) unix.Sockaddr {
	return &unix.SockaddrInet4{Port: port, Addr: [4]byte{127, 0, 0, 1}}
}
