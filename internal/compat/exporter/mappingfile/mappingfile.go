// Package mappingfile reads statsd_exporter's mapping files, with the keys of its versions 0.28 to 0.31.
//
// The format: https://github.com/prometheus/statsd_exporter#metric-mapping-and-configuration
package mappingfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"weir/internal/resolve/mapping"
	"weir/internal/text/saved"
)

// The limits of one file.
const (
	maxFileSize = 4 << 20
	maxRules    = 20_000
	// maxSeparators bounds the memory of the parsed file, which takes about 200 bytes a value.
	maxSeparators = 200_000
	// maxValues and maxText apply once aliases are expanded.
	maxValues = 1_000_000
	maxText   = 16 << 20
	maxDepth  = 100
	// maxRegexSize is the total of the compiled expressions' instructions. x{1000} has a thousand.
	maxRegexSize = 1_000_000
	// maxListLength is for bounds and quantiles, which every series of a rule has room for.
	maxListLength = 1000
	maxAgeBuckets = 60

	maxErrors   = 10
	maxWarnings = 100
)

// Load reads the file at path. Each line of an error about its contents reads "path:line: what is wrong".
func Load(path string) (*mapping.File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxFileSize+1))
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse is Load for the contents of a file.
func Parse(path string, data []byte) (*mapping.File, error) {
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s: larger than %d MiB, the limit for a mapping file", path, maxFileSize>>20)
	}
	text, err := saved.Text(path, data)
	if err != nil {
		return nil, err
	}
	if countSeparators(text) > maxSeparators {
		return nil, fmt.Errorf("%s: more than %d keys and list items, the limit for a mapping file", path, maxSeparators)
	}
	r := &reader{path: path}
	file := r.read(text)
	if len(r.errors) > 0 {
		var all []error
		for _, e := range byLine(r.errors) {
			all = append(all, errors.New(e.String()))
		}
		return nil, errors.Join(all...)
	}
	file.Warnings = byLine(r.warnings)
	return file, nil
}

// countSeparators counts the marks that may start a value, without parsing. Those in strings and comments count too.
func countSeparators(text string) (n int) {
	for _, mark := range []string{",", ":", "[", "{", "? ", "?\n", "- ", "-\n"} {
		n += strings.Count(text, mark)
	}
	return n
}

// A reader gathers what is wrong with a file, so that one run shows several faults.
type reader struct {
	path             string
	errors, warnings []mapping.Warning
	regexSize        int
}

// read stops after the first step that fails, since the next would report the same fault in other words.
func (r *reader) read(text string) *mapping.File {
	root := r.parseYAML(text)
	if len(r.errors) > 0 {
		return nil
	}
	written := r.document(root)
	if len(r.errors) > 0 {
		return nil
	}
	return r.file(written)
}

func (r *reader) errorf(line int, format string, args ...any) {
	r.errors = r.note(r.errors, maxErrors, line, format, args)
}

func (r *reader) warnf(line int, format string, args ...any) {
	r.warnings = r.note(r.warnings, maxWarnings, line, format, args)
}

// note adds a message once, however many aliases lead to its line.
func (r *reader) note(list []mapping.Warning, limit, line int, format string, args []any) []mapping.Warning {
	if len(list) == limit {
		return list
	}
	one := mapping.Warning{Path: r.path, Line: line, Text: fmt.Sprintf(format, args...)}
	if slices.Contains(list, one) {
		return list
	}
	return append(list, one)
}

func byLine(list []mapping.Warning) []mapping.Warning {
	slices.SortStableFunc(list, func(a, b mapping.Warning) int { return a.Line - b.Line })
	return list
}
