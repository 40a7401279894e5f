package config

import (
	"fmt"
	"io"
	"slices"
)

// An Outline says how much a settings file has. An editor or a tool may be caught
// writing one, and what it has written so far is often valid.
type Outline struct {
	file       string
	hasKeys    bool
	hasAddress []bool // for each [[sink]]
}

// Read is FromArgs for an agent that is to run. It also returns the file's outline,
// and marks the sinks whose address was left to the default.
func Read(args []string, kinds SinkKinds) (Config, Outline, error) {
	cfg, outline, err := readArgs(args, io.Discard, kinds)
	if err != nil {
		return Config{}, Outline{}, err
	}
	for i, hasAddress := range outline.hasAddress {
		cfg.Sinks[i].isDefault = !hasAddress && cfg.Sinks[i].Address == Stdout
	}
	return cfg, outline, nil
}

// IsDefault reports whether the sink writes to standard output only because no
// setting or flag gives it an address.
func (s Sink) IsDefault() bool { return s.isDefault }

// HasSinks reports whether the file has any [[sink]].
func (o Outline) HasSinks() bool { return len(o.hasAddress) > 0 }

func outlineOf(file string, cfg *Config, tree table) Outline {
	o := Outline{file: file, hasKeys: len(tree) > 0}
	for i, s := range cfg.Sinks {
		o.hasAddress = append(o.hasAddress, s.IsCluster() || s.Address != Stdout || written(tree, at("sink", i, "address")))
	}
	return o
}

// CheckReload refuses a file that looks like only the start of the one in use.
func (o Outline) CheckReload(running Outline) error {
	sinks := len(o.hasAddress)
	switch {
	case !o.hasKeys && running.hasKeys:
		return fmt.Errorf("%s has no settings, so it may be half written; to run without any, restart", o.file)
	case sinks == 0 && len(running.hasAddress) > 0:
		return fmt.Errorf("%s has no [[sink]] any more, so it may be half written; to run without any, restart", o.file)
	case sinks > 0 && !o.hasAddress[sinks-1] && o.addresses() < running.addresses():
		return fmt.Errorf("%s ends in a [[sink]] without an address, so it may be half written; for standard output, write address = %q", o.file, Stdout)
	}
	return nil
}

func (o Outline) addresses() int {
	return len(slices.DeleteFunc(slices.Clone(o.hasAddress), func(has bool) bool { return !has }))
}
