//go:build !windows

package listener

import "syscall"

const (
	errInUse      = syscall.EADDRINUSE
	errNoAddress  = syscall.EADDRNOTAVAIL
	errNoFamily   = syscall.EAFNOSUPPORT
	errNoProtocol = syscall.EPROTONOSUPPORT
	errNoBuffers  = syscall.ENOBUFS
	errNoMemory   = syscall.ENOMEM
	errRefused    = syscall.ECONNREFUSED
	errInvalid    = syscall.EINVAL

	errNobodyListens = syscall.ECONNREFUSED
)
