package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"
)

// A path leads to a value by keys (strings) and places in lists (ints).
type path []any

func at(steps ...any) path { return steps }

func (p path) to(step any) path { return append(slices.Clip(p), step) }

// String leaves out the places in lists, which the line number conveys better.
func (p path) String() string {
	var key toml.Key
	for _, step := range p {
		if name, ok := step.(string); ok {
			key = append(key, name)
		}
	}
	return key.String()
}

type problem struct {
	where path
	text  string
	// inOtherFile says that text names its own file and line.
	inOtherFile bool
}

// problems gathers faults, so that one run shows several.
type problems []problem

const maxProblems = 10

func (ps *problems) addf(where path, format string, args ...any) {
	if len(*ps) < maxProblems {
		*ps = append(*ps, problem{where: where, text: fmt.Sprintf(format, args...)})
	}
}

// add records err unless it is nil.
func (ps *problems) add(where path, err error) {
	if err != nil {
		ps.addf(where, "%v", err)
	}
}

// report lists the problems in the order of the file's lines.
func (ps problems) report(name, text string) error {
	type located struct {
		problem
		line int
	}
	all := make([]located, len(ps))
	for i, p := range ps {
		all[i] = located{p, lineOf(text, p.where)}
	}
	slices.SortStableFunc(all, func(a, b located) int { return a.line - b.line })
	errs := make([]error, len(all))
	for i, p := range all {
		errs[i] = fmt.Errorf("%s:%d: %v: %s", name, p.line, p.where, p.text)
		if p.inOtherFile {
			errs[i] = errors.New(p.text)
		}
	}
	return errors.Join(errs...)
}

// quote shows a value in a message. A URL can land in any setting by mistake,
// so whatever could hold a password or a query is left out.
func quote(value string) string {
	if i := strings.IndexAny(value, ":@?"); i >= 0 &&
		(strings.ContainsAny(value, "@?") || strings.Contains(value, "://")) {
		if strings.HasPrefix(value[i:], "://") {
			return strconv.Quote(value[:i] + "://...")
		}
		return `"..."`
	}
	return strconv.Quote(value)
}
