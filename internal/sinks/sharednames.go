package sinks

import (
	"log/slog"
	"net"
	"net/netip"
	"slices"
	"strings"

	"weir/internal/config"
	"weir/tags"
)

func warnOfSharedNames(log *slog.Logger, cfg config.Config, hostname string, c config.Sink, addresses ...string) {
	if cfg.Fleet.Wait > 0 {
		return // its names are the whole fleet's
	}
	if c.HostInNames == config.Off && cfg.Tags.Add[tags.Host] == "" && slices.ContainsFunc(addresses, func(a string) bool { return isRemote(a, hostname) }) {
		log.Warn(`hosts that flush one name to one carbon overwrite each other; set host_in_names to "tag" or "prefix"`)
	}
}

// isRemote judges by the spelling alone, since DNS may be down at a start.
func isRemote(address, hostname string) bool {
	host, _, _ := net.SplitHostPort(address)
	if ip, err := netip.ParseAddr(host); err == nil {
		return !ip.IsLoopback() && !ip.IsUnspecified()
	}
	return host != "" && !strings.EqualFold(host, "localhost") && !strings.EqualFold(host, hostname)
}
