package config

import (
	"io/fs"
	"testing"
)

func TestListenWithoutUDP(t *testing.T) {
	got := mustParse(t, "listen = {udp = [], unix = ['/a', '@a'], unixgram = ['/b'], socket_mode = '660'}").Listen
	equal(t, len(got.UDP), 0)
	equal(t, got.Unix, []string{"/a", "@a"})
	equal(t, got.Mode(), fs.FileMode(0o660))
}

func TestTCPFlagReplacesOnlyTCP(t *testing.T) {
	got, err := fromArgs(t, "listen = {udp = [':2'], tcp = [':1']}", "-config f -tcp :2 -tcp :3")
	equal(t, err, nil)
	equal(t, got.Listen.TCP, []string{":2", ":3"})
	equal(t, got.Listen.UDP, []string{":2"})
}

func TestBadListeners(t *testing.T) {
	refused(t, [][2]string{
		{"listen.tcp = ['8125']", `f:1: listen.tcp: "8125" is not HOST:PORT`},
		{"listen.tcp = [':1', 'a:1']", `f:1: listen.tcp: "a:1" listens on the same address`},
		{"listen.unix = ['']", "f:1: listen.unix: is empty"},
		{"listen.unix = ['unix:///a']", `f:1: listen.unix: "unix://..." is a URL`},
		{`listen.unixgram = ["a\u0000"]`, "f:1: listen.unixgram: has a control character"},
		{"listen.unixgram = ['/a']\nlisten.unix = ['/./a']", `f:2: listen.unix: "/./a" is listed twice`},
		{"listen.socket_mode = 'rw'", `f:1: listen.socket_mode: "rw" is not a mode`},
		{"listen.socket_mode = '1777'", `f:1: listen.socket_mode: "1777" is not a mode`},
		{"listen.socket_mode = '0444'", `f:1: listen.socket_mode: "0444" lets nobody send`},
		{"listen.max_connections = -1", "f:1: listen.max_connections: must be between 0 and 1000000"},
		{"listen.idle_timeout = '1ms'", "f:1: listen.idle_timeout: must be at least 100ms"},
	})
}

func TestMaxConnectionsOfZeroFollowsTheBudget(t *testing.T) {
	for text, want := range map[string]int{
		"limits.memory = '32MiB'\nlisten.max_connections = 0":                        256,
		"limits.memory = '1GiB'\nlisten.max_connections = 0":                         8192,
		"limits.memory = '1GiB'\nlisten = {max_connections = 0, tcp = [':1', ':2']}": 4096,
		"limits.memory = '1GiB'":                                                     1024,
	} {
		equal(t, mustParse(t, text).Listening().MaxConnections, want)
	}
}
