//go:build !linux

package listener

// Inherit returns no sockets: systemd, which passes them, needs Linux.
func Inherit(Options) ([]Source, error) { return nil, nil }
