//go:build !linux && !windows

package listener

// BufferHint says what to do when less receive buffer was granted than asked for.
const BufferHint = "raise the sysctl kern.ipc.maxsockbuf"
