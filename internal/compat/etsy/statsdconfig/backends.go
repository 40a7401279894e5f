package statsdconfig

import (
	"net"
	"os"
	"regexp"
	"strconv"

	"weir/internal/compat/etsy/jsliteral"
)

const (
	maxBackends  = 64
	maxRepeaters = 16
)

func (t *translator) backends(root *options, stats timerStats) {
	t.ownNames(root)
	loaded, hasSink := t.loaded(root.get("backends")), false
	if _, ok := loaded["graphite"]; !ok {
		t.noGraphite(root, "without the graphite backend")
	} else if host := root.getLive("graphiteHost"); !host.Truthy() && host.Kind != jsliteral.Unknown && host.variable() == "" {
		t.noGraphite(root, "without graphiteHost")
	} else {
		t.graphite(root, stats)
		hasSink = true
	}
	if console, ok := loaded["console"]; ok {
		t.sink("json", "-", stats, console)
		t.say(console, "Weir prints one line of JSON a series, not Node's objects")
	} else if !hasSink {
		t.sink("json", os.DevNull, stats)
		t.note(0, "graphiteHost", "no flush goes to Graphite, as in Etsy StatsD, so they are discarded; give [[sink]] a place to send them")
	}
	if _, ok := loaded["repeater"]; ok {
		t.repeaters(root)
	} else {
		root.unused("without the repeater backend", "repeater", "repeaterProtocol")
	}
}

// loaded returns Etsy's own backends by name, and tells of the others.
func (t *translator) loaded(backends option) map[string]option {
	if !backends.Truthy() {
		return map[string]option{"graphite": {}}
	}
	loaded, plain := map[string]option{}, regexp.MustCompile(`^@?[\w./-]+$`)
	for _, item := range t.items(backends, maxBackends) {
		switch name := builtIn(item, "backends"); {
		case name == "graphite", name == "console", name == "repeater":
			loaded[name] = item
		case plain.MatchString(item.Text):
			t.leave(item, "Weir cannot load the backend "+displayName(item.Text)+"; it sends to Graphite, or as JSON")
		default:
			t.leave(item, "Weir cannot load backends; it sends to Graphite, or as JSON")
		}
	}
	return loaded
}

func (t *translator) noGraphite(root *options, when string) {
	root.unused(when, "graphitePort", "graphitePicklePort", "graphiteProtocol", "graphite")
	if _, asked := root.asked["graphiteHost"]; !asked {
		root.unused(when, "graphiteHost")
	}
}

func (t *translator) ownNames(root *options) {
	prefix, counts := root.get("prefixStats"), root.get("flush_counts")
	if prefix.isSet() || counts.isSet() {
		t.add("\n[etsy]\n")
	}
	t.nodes("prefix_stats", prefix)
	if counts.isSet() {
		t.set("flush_counts", strconv.FormatBool(counts.Truthy()), counts)
	}
}

func (t *translator) sink(kind, address string, stats timerStats, from ...option) {
	t.liveSink(kind, address, address, stats, from...)
}

// liveSink writes live, which may have variables. Without them it comes to address.
func (t *translator) liveSink(kind, live, address string, stats timerStats, from ...option) {
	t.add("\n[[sink]]\n")
	t.set("type", quote(kind))
	t.copyComments(from...)
	t.addAs("address = "+quote(live)+"\n", "address = "+quote(address)+"\n")
	if stats.families != nil {
		t.set("timer_stats", list(stats.families, quote), stats.from)
	}
}

func (t *translator) graphite(root *options, stats timerStats) {
	host, protocol := root.get("graphiteHost"), root.get("graphiteProtocol")
	portKey, usualPort, otherKey := "graphitePort", 2003, "graphitePicklePort"
	if protocol.Text == "pickle" {
		portKey, usualPort, otherKey = otherKey, 2004, portKey
	}
	root.unused("under this graphiteProtocol", otherKey)
	port := root.getLive(portKey)
	live, address, ok := t.carbon(host, port, usualPort)
	t.liveSink("graphite", live, address, stats, host, port)
	if protocol.Text == "pickle" && ok {
		t.set("protocol", quote("pickle"), protocol)
	} else if protocol.Truthy() && protocol.Text != "text" {
		t.leave(protocol, "the sink sends text")
	}
	t.copyComments(root.get("graphite"))
	names := t.within(root.get("graphite"))
	t.namespace(names)
	names.finish()
}

func (t *translator) namespace(s *options) {
	keys := []string{"globalPrefix", "prefixCounter", "prefixTimer", "prefixGauge", "prefixSet"}
	switch legacy := s.get("legacyNamespace"); {
	case legacy.isSet() && legacy.Kind != jsliteral.Bool:
		s.unused("unless legacyNamespace is false", keys...)
		t.set("legacy_namespace", "false", legacy)
		t.set("prefix_counter", `""`)
		t.say(legacy, "is neither true nor false, so Etsy StatsD mixed the two namespaces, and Weir does the same")
	case !legacy.isSet() || legacy.Truthy():
		s.unused("unless legacyNamespace is false", keys...)
	default:
		t.set("legacy_namespace", "false", legacy)
		for i, key := range []string{"global_prefix", "prefix_counter", "prefix_timer", "prefix_gauge", "prefix_set"} {
			t.nodesOrHost(key, s, keys[i])
		}
	}
	suffix := t.nodesOrHost("global_suffix", s, "globalSuffix")
	if suffix.Kind == jsliteral.Unknown && suffix.hostVariable() == "" {
		t.say(suffix, "if it named this host, set global_suffix in [[sink]], where ${HOSTNAME} is its name, or hosts will overwrite each other")
	} else if suffix.Kind == jsliteral.String && suffix.Text == "" {
		t.say(suffix, "Etsy StatsD ended every name with a dot, and Weir does not")
	}
}

// nodes sets a piece of a Graphite path in the open table.
func (t *translator) nodes(key string, o option) {
	if text, ok := o.text(); ok && t.fits(key+" = "+quote(text)) {
		t.set(key, quote(text), o)
	} else if o.isSet() {
		t.leave(o, "Weir takes only nodes of letters, digits, _ and -, so the names will differ")
	}
}

func (t *translator) repeaters(root *options) {
	targets, protocol, kind := root.get("repeater"), root.get("repeaterProtocol"), "udp"
	if protocol.Text == "tcp" {
		kind = "tcp"
	}
	from := []option{targets, protocol}
	for _, item := range t.items(targets, maxRepeaters) {
		s := t.within(item)
		host := s.get("host")
		name, isHost := hostOf(host)
		if host.Kind == jsliteral.Undefined {
			name, isHost = "localhost", true
		}
		port, isPort := portOf(s.get("port"))
		table := "[[repeater]]\naddress = " + quote(net.JoinHostPort(name, port)) + "\nprotocol = " + quote(kind) + "\n"
		if isHost && isPort && t.fits(table) {
			t.add("\n")
			t.copyComments(append(from, item, host, s.get("port"))...)
			t.add(table)
			from = nil
		} else {
			t.leave(item, "it needs a host and a port, other than Weir's own or an earlier repeater's")
		}
		s.finish()
	}
}
