package statsdconfig

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"weir/internal/compat/etsy/jsliteral"
	"weir/internal/text/suggest"
)

// An option is a value with its name. The zero value is one that is not set.
type option struct {
	jsliteral.Value
	name string
}

// isSet is false too for a value that is not known.
func (o option) isSet() bool { return o.Kind != jsliteral.Undefined && o.Kind != jsliteral.Unknown }

func (t *translator) say(o option, text string)     { t.note(o.Line, o.name, text) }
func (t *translator) leave(o option, reason string) { t.say(o, "left out: "+reason) }

// read tells of a value that depends on more than the file.
func (t *translator) read(name string, v jsliteral.Value) option {
	o := option{v, name}
	switch {
	case v.Kind == jsliteral.Unknown && v.Env != nil:
		t.leave(o, "it depends on "+o.variables())
	case v.Kind == jsliteral.Unknown:
		t.leave(o, "its value is code that would have to be run")
	case v.Env != nil:
		t.say(o, "took the fallback; change it if "+o.variables()+" was set")
	}
	return o
}

func (o option) variables() string {
	names := make([]string, len(o.Env))
	for i, name := range o.Env {
		names[i] = displayName(name)
	}
	return "the environment variable " + strings.Join(names, " or ")
}

// items returns the known ones of a list, up to a limit.
func (t *translator) items(list option, limit int) (items []option) {
	if list.Truthy() && list.Kind != jsliteral.Array {
		t.leave(list, "it is not a list")
	}
	for i, v := range list.Items {
		name := fmt.Sprintf("%s[%d]", list.name, i)
		if i == limit {
			t.leave(option{v, name}, fmt.Sprint("so are all after it, as the limit is ", limit))
			break
		}
		o := t.read(name, v)
		if o.isSet() {
			items = append(items, o)
		}
	}
	return items
}

// options are an object's fields. It remembers which were asked for, so that
// none is passed over in silence.
type options struct {
	*translator
	prefix string
	fields []jsliteral.Field
	asked  map[string]option
}

func (t *translator) options(prefix string, object jsliteral.Value) *options {
	return &options{t, prefix, object.Fields, map[string]option{}}
}

func (t *translator) within(o option) *options {
	if o.Truthy() && o.Kind != jsliteral.Object {
		t.leave(o, "it is not an object")
	}
	return t.options(o.name+".", o.Value)
}

func (s *options) find(key string) option {
	o := option{name: s.prefix + key}
	for _, f := range s.fields {
		if f.Key == key {
			o.Value = f.Value
		}
	}
	return o
}

func (s *options) get(key string) option {
	if _, ok := s.asked[key]; !ok {
		o := s.find(key)
		s.asked[key] = s.read(o.name, o.Value)
	}
	return s.asked[key]
}

// unused names those of the keys that are set, and did nothing in Etsy StatsD either.
func (s *options) unused(when string, keys ...string) {
	for _, key := range keys {
		o := s.find(key)
		s.asked[key] = o
		if o.Kind != jsliteral.Undefined {
			s.leave(o, "it had no effect "+when)
		}
	}
}

// finish names the fields that nobody asked for.
func (s *options) finish() {
	for _, f := range s.fields {
		if _, ok := s.asked[f.Key]; ok {
			continue
		}
		o := option{f.Value, s.prefix + displayName(f.Key)}
		if f.Key == "" {
			s.leave(option{f.Value, s.prefix + "code"}, "these keys would be known only by running the file")
		} else {
			s.leave(o, s.whyNot(f.Key))
		}
	}
}

func (s *options) whyNot(key string) string {
	switch s.prefix + key {
	case "debug":
		return `Weir logs every failure anyway; log.level = "debug" tells more`
	case "dumpMessages":
		return `Weir does not log lines; "weir tail" shows them as they come`
	case "keyFlush":
		return "Weir keeps no log of frequent keys; its status page shows the names that make the most series"
	case "log":
		return "Weir logs to standard error, which a service manager can pass on to syslog"
	case "title":
		return "Weir does not rename its process"
	case "automaticConfigReload":
		return "Weir does not watch its file; it reloads on SIGHUP"
	case "console":
		return "Weir prints one line of JSON a series"
	case "nodes":
		return "it is for Etsy's proxy, which Weir does not replace; import the configs of the nodes instead"
	case "legacyNamespace", "globalPrefix", "globalSuffix", "prefixCounter", "prefixTimer", "prefixGauge", "prefixSet":
		return "Etsy StatsD ignored it here; it belongs inside graphite: { }"
	case "graphite.graphiteHost", "graphite.graphitePort", "graphite.prefixStats":
		return "Etsy StatsD ignored it here; it belongs outside graphite: { }"
	}
	if near := s.nearest(key); near != "" {
		return "Etsy StatsD itself has no such option, and ignored it; was " + near + " meant?"
	}
	return "Etsy StatsD itself has no such option; it may be a backend's, or misspelt"
}

// nearest returns the option of which a key is probably a misspelling, or "".
func (s *options) nearest(key string) string {
	if len(s.notes) >= maxNotes {
		return "" // nobody would see it
	}
	byLower := map[string]string{}
	for known := range s.asked {
		// A backend's key, such as amqpPort, often holds the name of an option.
		if max(len(known)-len(key), len(key)-len(known)) <= 2 {
			byLower[strings.ToLower(known)] = known
		}
	}
	near, _ := suggest.Nearest(key, slices.Sorted(maps.Keys(byLower)))
	return byLower[near]
}

// displayName makes a name from the file fit for a terminal and a comment.
func displayName(name string) string {
	const longest = 64
	if len(name) > longest {
		name = name[:longest] + "..."
	}
	if quoted := strconv.QuoteToASCII(name); quoted != `"`+name+`"` || strings.ContainsAny(name, " :") {
		return quoted
	}
	return name
}
