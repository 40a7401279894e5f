package listener

import "golang.org/x/sys/windows"

// Winsock has numbers of its own, which those in package syscall do not match.
const (
	errInUse      = windows.WSAEADDRINUSE
	errNoAddress  = windows.WSAEADDRNOTAVAIL
	errNoFamily   = windows.WSAEAFNOSUPPORT
	errNoProtocol = windows.WSAEPROTONOSUPPORT
	errNoBuffers  = windows.WSAENOBUFS
	errNoMemory   = windows.ERROR_NOT_ENOUGH_MEMORY
	errRefused    = windows.WSAECONNRESET
	errInvalid    = windows.WSAEINVAL

	errNobodyListens = windows.WSAECONNREFUSED
)
