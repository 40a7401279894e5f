package agent

import (
	"fmt"

	"weir/internal/config"
	"weir/internal/series/linecounts"
)

// lineSnapshot returns what the readers and the listeners have counted.
func (p *pipeline) lineSnapshot() linecounts.Snapshot {
	s := p.lineCounts.Snapshot()
	for _, source := range p.sources {
		stats := source.Stats()
		switch source.Endpoint().Network {
		case "udp":
			s.Sockets.UDPPackets += stats.Datagrams + stats.Dropped
			s.Sockets.UDPPacketDrops += stats.Dropped
		case "unixgram":
			s.Sockets.UnixgramPackets += stats.Datagrams
		case "tcp":
			s.Sockets.TCPConnections += stats.Accepted
			s.Sockets.TCPConnectionErrors += stats.Torn + stats.Refused
			s.Sockets.TCPTooLongLines += stats.TooLong
		}
	}
	return s
}

// countedRules lists the rules as the resolver numbers them: [[upgrade]] rules, and then those of each mapping file.
func countedRules(cfg config.Config) (all []linecounts.Rule) {
	for i, u := range cfg.Upgrades {
		definition := fmt.Sprintf("%q %q %t %t", u.Key, u.AllTags(), u.Keep, u.Drop)
		all = append(all, linecounts.Rule{Line: i + 1, Match: u.Match, Definition: definition})
	}
	for _, file := range cfg.Mapping.Loaded() {
		for _, r := range file.Rules {
			line := r.Line
			r.Line = 0
			all = append(all, linecounts.Rule{File: file.Path, Line: line, Match: r.Match, Definition: fmt.Sprint(r)})
		}
	}
	return all
}
