package listener

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func setFlag(fd, level, option int, on bool) error {
	value := 0
	if on {
		value = 1
	}
	return os.NewSyscallError("setsockopt", unix.SetsockoptInt(fd, level, option, value))
}

// sizeBuffer asks for a receive buffer and returns the size granted.
func sizeBuffer(fd, size int) (int, error) {
	if size <= 0 {
		return bufferSize(fd)
	}
	// SO_RCVBUF clamps to rmem_max in silence. SO_RCVBUFFORCE does not, but
	// needs CAP_NET_ADMIN. Either way the size read back tells the outcome.
	_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, size)
	if granted, err := bufferSize(fd); err != nil || granted >= size {
		return granted, err
	}
	_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, size)
	return bufferSize(fd)
}

// bufferSize undoes the doubling with which Linux allows for its own overhead.
func bufferSize(fd int) (int, error) {
	doubled, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF)
	return doubled / 2, os.NewSyscallError("getsockopt", err)
}

// refuseAll makes the kernel drop, and count, every further datagram. Those
// already queued stay.
func refuseAll(fd int) error {
	keepNothing := unix.SockFilter{Code: unix.BPF_RET | unix.BPF_K, K: 0}
	return unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: 1, Filter: &keepNothing})
}

// memInfo returns the socket's SO_MEMINFO figures, which need Linux 4.12.
func memInfo(fd int) (info [unix.SK_MEMINFO_VARS]uint32, ok bool) {
	size := uint32(unsafe.Sizeof(info))
	_, _, errno := unix.RawSyscall6(unix.SYS_GETSOCKOPT, uintptr(fd), unix.SOL_SOCKET, unix.SO_MEMINFO,
		uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
	return info, errno == 0
}
