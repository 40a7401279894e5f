package config

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"weir/internal/text/saved"
)

// FlagHelp lists the flags that FromArgs takes.
const FlagHelp = `  -config FILE         TOML settings; agent.toml shows them all. Flags override the file.
  -udp HOST:PORT       Listen here; repeat for more addresses (default localhost:8125).
  -tcp HOST:PORT       Also take lines over TCP here; repeat for more addresses.
  -graphite HOST:PORT  Address of the first Graphite sink; - is standard output.
  -json PATH|URL       Address of the first JSON sink; - is standard output.
  -prometheus URL      Address of the first remote-write sink, such as http://localhost:9090/api/v1/write.
  -otlp URL            Address of the first OTLP/HTTP sink, such as http://localhost:4318.
  -scrape HOST:PORT    Serve a page for Prometheus here, at /metrics; :9102 is every interface.
  -interval DURATION   Flush interval, 1s to 24h (default 10s).
  -http HOST:PORT      Address of the status page and API, or off (default 127.0.0.1:8127).
  -state DIR           Keep the spool and the restart state here (default: nothing on disk).
`

// An override is a flag that changes a setting. It is given every value that
// the flag had, in order.
type override struct {
	name  string
	apply func(c *Config, values []string) error
}

func overrides(kinds SinkKinds) []override {
	return []override{
		{"udp", func(c *Config, v []string) error { c.Listen.UDP = v; return nil }},
		{"tcp", func(c *Config, v []string) error { c.Listen.TCP = v; return nil }},
		sinkFlag("graphite", kinds),
		sinkFlag("json", kinds),
		sinkFlag("prometheus", kinds),
		sinkFlag("otlp", kinds),
		sinkFlag("scrape", kinds),
		{"http", func(c *Config, v []string) error { c.HTTP = last(v); return nil }},
		{"state", func(c *Config, v []string) error { c.State = last(v); return nil }},
		{"interval", func(c *Config, v []string) (err error) {
			c.Interval, err = parseDuration(last(v))
			return err
		}},
	}
}

// FromArgs returns the checked settings for a command line without the program
// name. For -h it writes FlagHelp to usage and returns flag.ErrHelp. It prints no
// errors; those of a file come one to a line.
func FromArgs(args []string, usage io.Writer, kinds SinkKinds) (Config, error) {
	cfg, _, err := readArgs(args, usage, kinds)
	return cfg, err
}

func readArgs(args []string, usage io.Writer, kinds SinkKinds) (Config, Outline, error) {
	var outline Outline
	given, err := parseFlags(args)
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(usage, FlagHelp)
	}
	if err != nil {
		return Config{}, outline, err
	}
	cfg, err := start(given["config"], kinds, func(cfg *Config, tree table) problems {
		outline = outlineOf(last(given["config"]), cfg, tree)
		return kinds.finisherFor(last(given["config"]), given)(cfg, tree)
	})
	if err != nil {
		return Config{}, outline, err
	}
	if given["config"] == nil {
		cfg.Names.AsSent = defaultAsSent(&cfg, given, kinds)
	}
	cfg, err = applyFlags(cfg, given, kinds)
	return cfg, outline, err
}

func applyFlags(cfg Config, given map[string][]string, kinds SinkKinds) (Config, error) {
	all := overrides(kinds)
	for i, o := range all {
		if given[o.name] == nil {
			continue
		}
		if err := o.apply(&cfg, given[o.name]); err != nil {
			return Config{}, fmt.Errorf("-%s: %w", o.name, err)
		}
		// Any fault is this flag's, except one in an address that completeSinks has copied from a
		// later flag. That one is reported when its own flag is applied.
		found := slices.DeleteFunc(check(&cfg, nil, kinds), func(p problem) bool {
			name := cfg.flagOfAddress(p.where)
			return given[name] != nil && slices.ContainsFunc(all[i+1:], func(later override) bool { return later.name == name })
		})
		if len(found) > 0 {
			return Config{}, fmt.Errorf("-%s: %s", o.name, found[0].text)
		}
	}
	if len(cfg.Sinks) == 0 {
		cfg.Sinks = []Sink{kinds.DefaultSink(kinds[0].Name())}
		cfg.Sinks[0].isDefault = true
	}
	return cfg, nil
}

// start returns the settings of the last of the files, or else the defaults.
func start(files []string, kinds SinkKinds, finish finisher) (Config, error) {
	cfg := Default()
	cfg.HTTPToken = getenv(TokenVariable)
	if err := checkToken(cfg.HTTPToken); err != nil {
		return Config{}, fmt.Errorf("the variable %s %w", TokenVariable, err)
	}
	if files == nil {
		return cfg, nil
	}
	return load(last(files), kinds, finish)
}

// API returns the address and the token of an agent with the settings in a file,
// or with none for "". Whoever asks an agent need not have its sinks' secrets, so
// the other settings' variables and values are not checked.
func API(file string) (address, token string, err error) {
	var files []string
	if file != "" {
		files = []string{file}
	}
	cfg, err := start(files, nil, func(cfg *Config, _ table) problems {
		found := slices.DeleteFunc(expand(cfg), func(p problem) bool { return p.where[0] != tokenKey })
		found.add(at(tokenKey), checkToken(cfg.HTTPToken))
		return found
	})
	return cfg.HTTP, cfg.HTTPToken, err
}

// parseFlags only collects values: package flag would echo one that it
// refused, and that may be a URL with a password.
func parseFlags(args []string) (map[string][]string, error) {
	names := []string{"config"}
	for _, o := range overrides(nil) {
		names = append(names, o.name)
	}
	given := map[string][]string{}
	set := flag.NewFlagSet("weir", flag.ContinueOnError)
	set.SetOutput(io.Discard)
	for _, name := range names {
		set.Func(name, "", func(value string) error {
			given[name] = append(given[name], value)
			return nil
		})
	}
	if err := set.Parse(args); errors.Is(err, flag.ErrHelp) {
		return nil, err
	} else if err != nil {
		message, _, _ := strings.Cut(err.Error(), "=")
		return nil, fmt.Errorf("%s; weir -h lists the flags", message)
	}
	for _, name := range names {
		if slices.ContainsFunc(given[name], omitted) {
			return nil, fmt.Errorf("-%s: needs a value", name)
		}
	}
	if set.NArg() > 0 {
		hint := "weir -h lists the flags"
		if strings.HasSuffix(set.Arg(0), ".toml") {
			hint = "put -config before it"
		}
		return nil, fmt.Errorf("unexpected argument %s; %s", quote(set.Arg(0)), hint)
	}
	return given, nil
}

// omitted reports whether a flag's value is empty or is really the next flag,
// as an unset shell variable leaves it.
func omitted(value string) bool {
	return value == "" || len(value) > 1 && value[0] == '-' && (value[1] < '0' || value[1] > '9')
}

// sinkFlag returns the flag that is named after a kind of sink. It sets the address
// of the first such sink, which is then no cluster, and adds a sink if there is none.
func sinkFlag(name string, kinds SinkKinds) override {
	return override{name, func(c *Config, values []string) error {
		plain := kinds.DefaultSink(name)
		i := slices.IndexFunc(c.Sinks, func(s Sink) bool { return s.Type == name })
		if i < 0 {
			i = len(c.Sinks)
			c.Sinks = append(c.Sinks, plain)
		}
		s := &c.Sinks[i]
		s.Route, s.Addresses, s.Replication, s.DiverseReplicas = plain.Route, plain.Addresses, plain.Replication, plain.DiverseReplicas
		s.Address = last(values)
		return nil
	}}
}

// completeSinks copies a flag's address into a sink that the file leaves without one, so that
// the check of the file does not refuse that sink. It returns the paths of the addresses that it set.
func completeSinks(cfg *Config, tree table, flags map[string][]string) (filled []path) {
	for i := range cfg.Sinks {
		s, address := &cfg.Sinks[i], at("sink", i, "address")
		values := flags[cfg.AddressFlag(i)]
		if values != nil && s.kind != nil && !s.IsCluster() && !written(tree, address) {
			s.Address = last(values)
			filled = append(filled, address)
		}
	}
	return filled
}

// flagOfAddress is AddressFlag for the sink whose address is at a path, and "" for any other path.
func (c Config) flagOfAddress(p path) string {
	for i := range c.Sinks {
		if slices.Equal(p, at("sink", i, "address")) {
			return c.AddressFlag(i)
		}
	}
	return ""
}

// AddressFlag returns the name that a flag for the address of a sink would have:
// the type, for the first sink of each type, and otherwise "".
func (c Config) AddressFlag(index int) string {
	name := c.Sinks[index].Type
	if slices.ContainsFunc(c.Sinks[:index], func(s Sink) bool { return s.Type == name }) {
		return ""
	}
	return name
}

func last(values []string) string { return values[len(values)-1] }

// Origin says where a command line's settings have the value at a path of keys
// and places in lists: "-flag" if that flag is given, else "file:line: key".
func Origin(args []string, flagName string, steps ...any) string {
	given, _ := parseFlags(args)
	key := at(steps...)
	switch {
	case given[flagName] != nil:
		return "-" + flagName
	case given["config"] == nil:
		return key.String()
	}
	name := last(given["config"])
	// A pipe cannot be read a second time.
	if info, err := os.Stat(name); err == nil && info.Mode().IsRegular() && Size(info.Size()) <= maxFileSize {
		if data, err := os.ReadFile(name); err == nil {
			text, _ := saved.Text(name, data)
			return fmt.Sprintf("%s:%d: %v", name, lineOf(text, key), key)
		}
	}
	return fmt.Sprintf("%s: %v", name, key)
}
