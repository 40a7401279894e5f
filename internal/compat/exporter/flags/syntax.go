package flags

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
)

// These stop a file of arguments that names itself, or a wrong path, from filling memory.
const maxFiles, maxFileSize = 100, 1 << 20

// Parse reads a command line without the program's name. The syntax and the words of the
// errors are those of kingpin: https://github.com/alecthomas/kingpin#reference
func Parse(args []string) (*Flags, error) {
	f := defaults()
	p := parser{flags: &f, table: f.table(), rest: args}
	for len(p.rest) > 0 && !f.Version {
		err := p.next()
		if err != nil {
			return nil, err
		}
	}
	return &f, nil
}

type parser struct {
	flags *Flags
	table []flag
	rest  []string
	given []string
	files int
}

// next reads one flag with its value, or replaces an @file by its lines.
func (p *parser) next() error {
	arg := p.rest[0]
	p.rest = p.rest[1:]
	switch {
	case arg == "--" && len(p.rest) == 0:
		return nil
	case arg == "--":
		return fmt.Errorf("unexpected %s", p.rest[0])
	case strings.HasPrefix(arg, "--"):
		return p.longFlag(arg[2:])
	case arg == "-h":
		return p.longFlag("help")
	case strings.HasPrefix(arg, "@"):
		return p.insertFile(arg[1:])
	case len(arg) > 1 && arg[0] == '-':
		return fmt.Errorf("unknown short flag '-%.1s'", strings.TrimPrefix(arg[1:], "h"))
	}
	return fmt.Errorf("unexpected %s", arg)
}

func (p *parser) longFlag(arg string) error {
	written, value, hasValue := strings.Cut(arg, "=")
	name, isNegated := strings.CutPrefix(written, "no-")
	i := slices.IndexFunc(p.table, func(f flag) bool { return f.name == name })
	if i < 0 || isNegated && p.table[i].enabled == nil {
		return fmt.Errorf("unknown long flag '--%s'", written)
	}
	if slices.Contains(p.given, name) {
		return fmt.Errorf("flag '%s' cannot be repeated", name)
	}
	p.given = append(p.given, name)

	found := p.table[i]
	if found.isIgnored {
		p.flags.Ignored = append(p.flags.Ignored, "--"+name)
	}
	switch {
	case found.enabled != nil && hasValue:
		return fmt.Errorf("unexpected %s", value)
	case found.enabled != nil:
		*found.enabled = !isNegated
		return nil
	case hasValue:
		return found.set(value)
	}
	return p.takeValue(found)
}

// takeValue gives a flag the next argument, which may be the first line of an @file.
func (p *parser) takeValue(f flag) error {
	for len(p.rest) > 0 && (p.rest[0] == "-" || !strings.HasPrefix(p.rest[0], "-")) {
		value := p.rest[0]
		p.rest = p.rest[1:]
		file, isFile := strings.CutPrefix(value, "@")
		if !isFile {
			return f.set(value)
		}
		if p.insertFile(file) != nil {
			break
		}
	}
	return fmt.Errorf("expected argument for flag '--%s'", f.name)
}

// insertFile puts a file's lines before the other arguments, without blank lines and comments.
func (p *parser) insertFile(name string) error {
	if name == "" {
		return errors.New("expected @ file to expand arguments from")
	}
	p.files++
	if p.files > maxFiles {
		return fmt.Errorf("more than %d arguments files; does %q name itself?", maxFiles, name)
	}
	data, err := readLimited(name)
	if err != nil {
		return fmt.Errorf("failed to open arguments file %q: %w", name, err)
	}
	var args []string
	for line := range strings.Lines(strings.TrimPrefix(string(data), "\uFEFF")) {
		if strings.TrimSpace(line) != "" && line[0] != '#' {
			args = append(args, strings.TrimRight(line, "\r\n"))
		}
	}
	p.rest = append(args, p.rest...)
	return nil
}

func readLimited(name string) ([]byte, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if len(data) > maxFileSize {
		return nil, errors.New("it is larger than 1 MiB")
	}
	return data, err
}
