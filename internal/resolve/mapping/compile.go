package mapping

import (
	"fmt"
	"strconv"
	"strings"

	"weir/internal/text/pattern"
)

// A Matcher takes a name apart. Any number of goroutines may use it.
type Matcher interface {
	// Match appends the parts that templates refer to, if the name matches.
	Match(name string, parts []string) (_ []string, ok bool)
}

// Types is a set of metric types.
type Types uint8

// AllTypes has every type.
const AllTypes Types = 1<<Counter | 1<<Gauge | 1<<Observer

// Set returns the types that a value of match_metric_type stands for.
func (t MetricType) Set() Types {
	if t == AnyType {
		return AllTypes
	}
	return 1 << t
}

func (t MetricType) String() string { return [...]string{"any", "counter", "gauge", "observer"}[t] }

// A Compiled is a rule with its matcher and templates.
type Compiled struct {
	*Rule
	File *File
	// Matcher pays no heed to types or to other rules.
	Matcher        Matcher
	NameTemplate   pattern.Template
	LabelTemplates map[string]pattern.Template
	// Dead says why the rule can never match, or is empty.
	Dead string

	nodes []string // of a glob
	// lost has the types for which an earlier rule puts this one out of reach, and lostBy says how.
	lost   Types
	lostBy string
}

// An Entry is one attempt to match a name. A rule has any number of them.
type Entry struct {
	Rule    *Compiled
	Types   Types
	Matcher Matcher
	// Literals are in every name that the entry is needed for, as a pattern.Index takes them.
	Literals []string
}

// Compile returns the rules of the files in the order written, and the entries in the order of
// precedence: the first that matches a name and its type wins. That order has all of
// statsd_exporter's quirks in it, so the caller need not know them.
func Compile(files []*File) (rules []*Compiled, entries []Entry, err error) {
	for _, f := range files {
		var globs []*Compiled
		var regexes []Entry
		for i := range f.Rules {
			c := &Compiled{Rule: &f.Rules[i], File: f}
			rules = append(rules, c)
			if !c.IsRegex {
				c.compileGlob()
				globs = append(globs, c)
				continue
			}
			more, err := c.compileRegex()
			if err != nil {
				return nil, nil, fmt.Errorf("%s: %w", c.place(), err)
			}
			regexes = append(regexes, more...)
		}
		entries = append(entries, orderGlobs(globs, f.IsUnordered)...)
		entries = append(entries, regexes...)
	}
	entries = withoutShadowed(entries)
	markDead(rules)
	return rules, entries, nil
}

// Title returns the rule's file, line and pattern.
func (c *Compiled) Title() string { return c.place() + " " + c.quoted() }

func (c *Compiled) place() string { return fmt.Sprintf("%s:%d", c.File.Path, c.Line) }

// quoted returns the pattern in quotes, without doubling its backslashes.
func (c *Compiled) quoted() string { return strings.ReplaceAll(strconv.Quote(c.Match), `\\`, `\`) }

// Obstacle says why the rule is out of reach for a type, or returns "".
func (c *Compiled) Obstacle(t MetricType) string {
	switch {
	case c.Type.Set()&t.Set() == 0:
		return "it has match_metric_type: " + c.Type.String()
	case c.lost&t.Set() != 0:
		return c.lostBy
	}
	return ""
}

func (c *Compiled) compileTemplates(compile func(string) pattern.Template) {
	c.NameTemplate = compile(c.Name)
	c.LabelTemplates = map[string]pattern.Template{}
	for key, text := range c.Labels {
		c.LabelTemplates[key] = compile(text)
	}
}
