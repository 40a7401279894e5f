package agent

import (
	"cmp"
	"log/slog"
	"net"
	"net/netip"
	"runtime"
	"slices"

	"weir/internal/config"
	"weir/listener"
)

// listen binds every address. On an error it returns the sockets bound so far.
func listen(cfg config.Listen) ([]*listener.Socket, error) {
	var all []*listener.Socket
	for _, address := range cfg.UDP {
		sockets, err := listener.ListenUDP(address, listener.Options{
			// One reader does about half of a line's work, and its shard the rest.
			Readers:       cmp.Or(cfg.Readers, min(max(runtime.GOMAXPROCS(0)/2, 1), 4)),
			ReceiveBuffer: int(cfg.ReceiveBuffer),
			IPv6Only:      slices.ContainsFunc(cfg.UDP, func(other string) bool { return isIPv4OnPortOf(other, address) }),
		})
		if err != nil {
			return all, err
		}
		all = append(all, sockets...)
	}
	return all, nil
}

func isIPv4OnPortOf(candidate, address string) bool {
	host, port, _ := net.SplitHostPort(candidate)
	_, wanted, _ := net.SplitHostPort(address)
	ip, _ := netip.ParseAddr(host)
	return port == wanted && ip.Unmap().Is4()
}

// logSockets logs each address once.
func logSockets(log *slog.Logger, sockets []*listener.Socket, cfg config.Listen) {
	readers := map[netip.AddrPort]int{}
	for _, socket := range sockets {
		readers[socket.Addr()]++
	}
	least := cfg.ReceiveBuffer
	for _, socket := range sockets {
		if n := readers[socket.Addr()]; n > 0 {
			delete(readers, socket.Addr())
			granted := config.Size(socket.Stats().ReceiveBuffer)
			least = min(least, granted)
			log.Info("listening", "udp", socket.Addr(), "readers", n, "receive_buffer", granted)
		}
	}
	if least < cfg.ReceiveBuffer {
		log.Warn("the receive buffer is smaller than asked for, so bursts are dropped sooner",
			"granted", least, "wanted_bytes", int64(cfg.ReceiveBuffer), "remedy", listener.BufferHint)
	}
}
