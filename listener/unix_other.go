//go:build !linux

package listener

import (
	"io/fs"
	"syscall"
)

// presetMode can do nothing here: the umask rules until the file is there.
func presetMode(syscall.RawConn, fs.FileMode) error { return nil }

func bindUnixgram(e Endpoint, mode fs.FileMode) (*datagramSource, error) {
	return bindPortableUnixgram(e, mode)
}
