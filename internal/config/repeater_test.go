package config

import "testing"

func TestBadEtsySettings(t *testing.T) {
	const loop = "f:2: repeater.address: this agent listens on"
	refused(t, [][2]string{
		{"admin.address = '8126'", `f:1: admin.address: "8126" is not HOST:PORT`},
		{"admin.address = ':8127'", `f:1: admin.address: the agent already listens on "127.0.0.1:8127"`},
		{"admin.health = 'sideways'", "f:1: admin.health:"},
		{"sink = [{type = 'graphite', protocol = 'pickle'}]", "f:1: sink.protocol: pickle is binary"},
		{"sink = [{type = 'graphite', protocol = 'pickle', address = 'a:1', naming = 'carbon2'}]", "f:1: sink.protocol: pickle cannot carry"},
		{"sink = [{type = 'json', protocol = 'pickle'}]", "f:1: sink.protocol: applies only to a graphite sink"},
		{"[[repeater]]", "f:1: repeater.address: is required"},
		{"repeater = [{address = 'a:0'}]", "f:1: repeater.address: cannot send to port 0"},
		{"repeater = [{address = 'a:1', protocol = 'udp4'}]", "f:1: repeater.protocol:"},
		{"repeater = [{address = 'a:1'}, {address = 'a:1'}]", `f:1: repeater.address: "a:1" is listed twice`},
		{"\nrepeater = [{address = '127.0.0.1:8125'}]", loop},
		{"\nrepeater = [{address = ':8125'}]", loop},
		{"listen.udp = ['0.0.0.0:1']\nrepeater = [{address = '127.0.0.2:1'}]", loop},
		{"listen.tcp = [':1']\nrepeater = [{address = 'localhost:1', protocol = 'tcp'}]", loop},
		{"admin.address = 'localhost:1'\nrepeater = [{address = '[::1]:1', protocol = 'tcp'}]", loop},
	})
}

func TestARepeaterMayShareAPortNumberWithAListener(t *testing.T) {
	cfg := mustParse(t, "listen.udp = [':8125']\nrepeater = [{address = 'b.example:8125'}, {address = 'localhost:8125', protocol = 'tcp'}]")
	equal(t, cfg.Repeaters, []Repeater{{"b.example:8125", UDP, 0}, {"localhost:8125", TCP, 0}})
}
