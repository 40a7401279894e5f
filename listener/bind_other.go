//go:build !linux

package listener

import "net/netip"

func bindNative(addr netip.AddrPort, o Options) ([]*datagramSource, error) {
	return bindPortable(addr, o)
}
