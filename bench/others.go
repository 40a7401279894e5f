package main

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
)

// others are the daemons given on the command line. Each method takes one flag.
type others []daemon

func (o *others) add(spec string) error {
	name, rest, _ := strings.Cut(strings.TrimSpace(spec), " ")
	paths, command, _ := strings.Cut(strings.TrimSpace(rest), " ")
	if command == "" {
		return errors.New("want a name, a regexp and a command, with spaces between them")
	}
	if _, err := regexp.Compile(paths); err != nil {
		return err
	}
	// With exec, the process that is measured is the daemon and not its shell.
	*o = append(*o, daemon{name: name, paths: paths, argv: []string{"sh", "-c", "exec " + command}})
	return nil
}

func (o *others) setTemplate(spec string) error {
	name, file, ok := strings.Cut(spec, "=")
	if !ok {
		return errors.New("want NAME=FILE")
	}
	d, err := o.find(name)
	if err != nil {
		return err
	}
	text, err := os.ReadFile(file)
	d.config = string(text)
	return err
}

func (o *others) setCumulative(name string) error {
	d, err := o.find(name)
	if err != nil {
		return err
	}
	d.cumulative = true
	return nil
}

func (o *others) find(name string) (*daemon, error) {
	i := slices.IndexFunc(*o, func(d daemon) bool { return d.name == name })
	if i < 0 {
		return nil, fmt.Errorf("no -daemon before it is named %q", name)
	}
	return &(*o)[i], nil
}
