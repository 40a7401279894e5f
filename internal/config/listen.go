package config

import (
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// DefaultUDP is where an agent listens unless it is told otherwise.
const DefaultUDP = "localhost:8125"

const maxConnections = 1_000_000

// Listen is the [listen] table. Every list may be empty, since sockets can also
// be inherited.
type Listen struct {
	UDP            []string `toml:"udp"`
	TCP            []string `toml:"tcp"`
	Unixgram       []string `toml:"unixgram"`
	Unix           []string `toml:"unix"`
	SocketMode     string   `toml:"socket_mode"`
	MaxConnections int      `toml:"max_connections"`
	IdleTimeout    Duration `toml:"idle_timeout"`
	Readers        int      `toml:"readers"`
	ReceiveBuffer  Size     `toml:"receive_buffer"`
}

func defaultListen() Listen {
	return Listen{UDP: []string{DefaultUDP}, SocketMode: "0666", MaxConnections: 1024, ReceiveBuffer: 4 << 20}
}

// Mode returns a checked SocketMode as permissions.
func (l Listen) Mode() fs.FileMode {
	mode, _ := parseMode(l.SocketMode)
	return mode
}

func parseMode(s string) (fs.FileMode, error) {
	mode, err := strconv.ParseUint(s, 8, 9)
	switch {
	case err != nil:
		return 0, fmt.Errorf(`%s is not a mode in octal up to "0777", such as "0660"`, quote(s))
	case mode&0o222 == 0:
		return 0, fmt.Errorf(`%s lets nobody send; that takes write permission, as in "0660"`, quote(s))
	}
	return fs.FileMode(mode), nil
}

func (c *checker) listen(l Listen) {
	c.addresses(at("listen", "udp"), l.UDP)
	c.addresses(at("listen", "tcp"), l.TCP)
	c.socketPaths(at("listen", "unixgram"), l.Unixgram, nil)
	c.socketPaths(at("listen", "unix"), l.Unix, l.Unixgram)
	_, err := parseMode(l.SocketMode)
	c.add(at("listen", "socket_mode"), err)
	c.add(at("listen", "max_connections"), between(l.MaxConnections, 0, maxConnections))
	if l.IdleTimeout != 0 {
		c.add(at("listen", "idle_timeout"), atLeast(l.IdleTimeout, Duration(100*time.Millisecond)))
	}
	c.add(at("listen", "readers"), between(l.Readers, 0, 256))
	c.add(at("listen", "receive_buffer"), between(l.ReceiveBuffer, 64<<10, 1<<30))
}

func (c *checker) addresses(p path, addresses []string) {
	var earlier []endpoint
	for i, address := range addresses {
		e, err := parseEndpoint(address, 8125)
		if err != nil {
			c.add(p.to(i), err)
			continue
		}
		if j := slices.IndexFunc(earlier, e.overlaps); j >= 0 {
			c.addf(p.to(i), "%s listens on the same address as %s before it", quote(address), quote(earlier[j].text))
		}
		earlier = append(earlier, e)
	}
}

// socketPaths leaves a path's length to the listener: the limit is the system's.
func (c *checker) socketPaths(p path, paths, taken []string) {
	seen := map[string]bool{}
	for _, name := range taken {
		seen[filepath.Clean(name)] = true
	}
	for i, name := range paths {
		switch {
		case name == "" || name == "@":
			c.addf(p.to(i), `is empty; write a path such as "/run/weir/statsd.sock"`)
		case strings.Contains(name, "://"):
			c.addf(p.to(i), "%s is a URL; write only the path", quote(name))
		case strings.ContainsFunc(name, unicode.IsControl):
			c.addf(p.to(i), "has a control character")
		case seen[filepath.Clean(name)]:
			c.addf(p.to(i), "%q is listed twice; each socket needs a path of its own", name)
		default:
			c.add(p.to(i), checkPath(name))
		}
		seen[filepath.Clean(name)] = true
	}
}
