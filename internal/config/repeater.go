package config

import (
	"net"
	"net/netip"
	"slices"
)

// Repeater is one [[repeater]].
type Repeater struct {
	Address      string `toml:"address"`
	Protocol     string `toml:"protocol"`
	PacketLength int    `toml:"packet_length"`
}

// The words of Repeater.Protocol.
const (
	UDP = "udp"
	TCP = "tcp"
)

// MaxPacketLength is the most that a UDP datagram holds.
const MaxPacketLength = 65507

const maxRepeaters = 16

func (r *Repeater) setDefaults() { *r = Repeater{Protocol: UDP} }

func (c *checker) repeaters(cfg *Config) {
	if len(cfg.Repeaters) > maxRepeaters {
		c.addf(at("repeater", maxRepeaters), "there are %d repeaters; the limit is %d", len(cfg.Repeaters), maxRepeaters)
		return
	}
	for i, r := range cfg.Repeaters {
		c.add(at("repeater", i, "protocol"), checkWord(r.Protocol, UDP, TCP))
		c.add(at("repeater", i, "packet_length"), between(r.PacketLength, 0, MaxPacketLength))
		if r.Protocol == TCP && r.PacketLength != 0 {
			c.addf(at("repeater", i, "packet_length"), "is only for UDP")
		}
		isSame := func(other Repeater) bool { return other.Address == r.Address && other.Protocol == r.Protocol }
		p := at("repeater", i, "address")
		target, err := parseEndpoint(r.Address, 8125)
		switch {
		case r.Address == "":
			c.addf(p, `is required, as in "statsd.example.com:8125"`)
		case err != nil:
			c.add(p, err)
		case target.port == 0:
			c.addf(p, "cannot send to port 0; StatsD's usual port is 8125")
		case slices.ContainsFunc(cfg.Repeaters[:i], isSame):
			c.addf(p, "%s is listed twice, so it would count everything twice", quote(r.Address))
		default:
			c.loop(p, target, r.Protocol, cfg)
		}
	}
}

// loop refuses a target that the agent itself listens on. A name that leads
// back here is caught by the repeater, when it is resolved.
func (c *checker) loop(p path, target endpoint, protocol string, cfg *Config) {
	own := cfg.Listen.UDP
	if protocol == TCP {
		own = append([]string{cfg.HTTP, cfg.Admin.Address}, cfg.Listen.TCP...)
	}
	for _, address := range own {
		if e, err := parseEndpoint(address, 0); err == nil && target.reaches(e) {
			c.addf(p, "this agent listens on %s, so it would repeat to itself", quote(address))
			return
		}
	}
}

// reaches reports whether what is sent to e arrives at a socket bound to own.
func (e endpoint) reaches(own endpoint) bool {
	if e.port != own.port {
		return false
	}
	if wildcard(e.host) {
		e.host = "localhost"
	}
	if wildcard(own.host) {
		return thisMachine(e.host)
	}
	return e.overlaps(own)
}

func wildcard(host string) bool { return host == "" || host == "0.0.0.0" || host == "::" }

func thisMachine(host string) bool {
	ip, err := netip.ParseAddr(host)
	if err != nil || ip.IsLoopback() {
		return host == "localhost" || ip.IsLoopback()
	}
	addresses, _ := net.InterfaceAddrs() // without them, the repeater's own check remains
	return slices.ContainsFunc(addresses, func(a net.Addr) bool {
		prefix, err := netip.ParsePrefix(a.String())
		return err == nil && prefix.Addr() == ip.WithZone("")
	})
}
