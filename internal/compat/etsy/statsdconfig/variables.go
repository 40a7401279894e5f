package statsdconfig

import (
	"net"
	"regexp"
	"strings"

	"weir/internal/compat/etsy/jsliteral"
	"weir/internal/config"
)

// getLive is get for a part of a sink's address, where Weir can read a variable too.
func (s *options) getLive(key string) option {
	if o := s.find(key); o.variable() != "" {
		s.asked[key] = o
	}
	return s.get(key)
}

// variable returns the name of the one that o follows, if Weir can spell it.
func (o option) variable() string {
	// In Weir's settings, HOSTNAME is more than a variable.
	if o.IsVariable && o.Env[0] != "HOSTNAME" && regexp.MustCompile(`^\w{1,64}$`).MatchString(o.Env[0]) {
		return o.Env[0]
	}
	return ""
}

// hostVariable returns Weir's variable for o, if o is the host's name.
func (o option) hostVariable() string {
	if o.Env != nil {
		return ""
	}
	return map[jsliteral.HostPart]string{jsliteral.WholeHostname: "${HOSTNAME}", jsliteral.ShortHostname: "${HOSTNAME%%.*}"}[o.Host]
}

// nodesOrHost is nodes for an option that may be the host's name. It returns the option.
func (t *translator) nodesOrHost(key string, s *options, from string) option {
	o := s.find(from)
	if o.hostVariable() == "" {
		o = s.get(from)
		t.nodes(key, o)
		return o
	}
	s.asked[from] = o
	t.set(key, quote(o.hostVariable()), o)
	return o
}

// live is the text under which Weir reads o's variable, with a fallback.
func (o option) live(fallback string) string {
	if name := o.variable(); name != "" {
		return "${" + name + ":-" + fallback + "}"
	}
	return fallback
}

// carbon returns the Graphite sink's address with its variables, and what it comes to without them.
func (t *translator) carbon(host, port option, usualPort int) (live, address string, ok bool) {
	number := t.port(port, usualPort)
	name, ok := hostOf(host)
	switch {
	case !ok && host.variable() != "":
		// Written for the user, it would fail the check wherever the variable is not set.
		t.say(host, "lines go to standard output until you give [[sink]] the address "+
			quote("${"+host.variable()+"}:"+port.live(number))+", and Weir that environment variable")
	case !ok && host.Kind == jsliteral.Unknown:
		t.say(host, "lines go to standard output until you give [[sink]] carbon's HOST:PORT")
	case !ok:
		t.leave(host, "it is not a host name or an IP address; lines go to standard output until you give [[sink]] carbon's HOST:PORT")
	}
	if !ok {
		return config.Stdout, config.Stdout, false
	}
	for _, o := range []option{host, port} {
		if o.variable() != "" {
			t.say(o, "Weir reads "+o.variables()+" too, so give it to Weir if it was set")
		}
	}
	address = net.JoinHostPort(name, number)
	return host.live(strings.TrimSuffix(address, ":"+number)) + ":" + port.live(number), address, true
}
