package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// An exporterCase is input with the page that it makes, written as:
//
//	== title
//	map - match: a.*    a line of the mapping file
//	> a:1|c\nb:2|c      a datagram, with Go's escapes; >9 sends it 9 times
//	< a{k="v"} 1        a sample of the page
//	< TYPE a counter    the type of a family
type exporterCase struct {
	title, mapping  string
	datagrams, want []string
}

func readExporterCases(t *testing.T, file string) (cases []*exporterCase) {
	text, err := os.ReadFile(file)
	must(t, err)
	var c *exporterCase
	for line := range strings.SplitSeq(string(text), "\n") {
		word, rest, _ := strings.Cut(line, " ")
		switch {
		case word == "" || word == "#":
		case word == "==":
			c = &exporterCase{title: rest}
			cases = append(cases, c)
		case word == "map":
			c.mapping += rest + "\n"
		case word == "<":
			c.want = append(c.want, rest)
		case word[0] == '>':
			times, badCount := strconv.Atoi(cmp.Or(word[1:], "1"))
			datagram, badText := strconv.Unquote(`"` + rest + `"`)
			must(t, errors.Join(badCount, badText))
			c.datagrams = append(c.datagrams, slices.Repeat([]string{datagram}, times)...)
		default:
			t.Fatalf("%s: cannot read %q", file, line)
		}
	}
	return cases
}

var (
	ownFamily  = regexp.MustCompile(`^(TYPE )?(statsd_exporter|statsd_metric_mapper|go|process|promhttp|weir)_`)
	emptyLabel = regexp.MustCompile(`,\w+=""`)
)

// comparePage ignores order, and the agent's own families unless want has a sample of them.
func comparePage(page string, want []string) error {
	wanted, named := map[string]string{}, map[string]bool{}
	for _, line := range want {
		name, series, value := splitSample(line)
		wanted[series], named[name] = value, true
	}
	var faults []error
	for line := range strings.SplitSeq(strings.ReplaceAll(page, "# TYPE", "TYPE"), "\n") {
		if line == "" || line[0] == '#' {
			continue
		}
		name, series, value := splitSample(line)
		if ownFamily.MatchString(line) && !named[name] {
			continue
		}
		if !isSameValue(value, wanted[series]) {
			faults = append(faults, fmt.Errorf("%s is %s, want %s", series, value, cmp.Or(wanted[series], "none")))
		}
		delete(wanted, series)
	}
	for series := range wanted {
		faults = append(faults, fmt.Errorf("%s is missing", series))
	}
	return errors.Join(faults...)
}

// splitSample leaves empty labels out, as Prometheus does.
func splitSample(line string) (name, series, value string) {
	i := strings.LastIndexByte(line, ' ')
	name, _, _ = strings.Cut(line[:i], "{")
	return name, emptyLabel.ReplaceAllString(line[:i], ""), line[i+1:]
}

// isSameValue allows for sums that were added in another order.
func isSameValue(got, want string) bool {
	a, errA := strconv.ParseFloat(got, 64)
	b, errB := strconv.ParseFloat(want, 64)
	return got == want || errA == nil && errB == nil && math.Abs(a/b-1) < 1e-9
}

func TestExporterCases(t *testing.T) {
	files, _ := filepath.Glob("../../testdata/exporter/*.txt")
	if len(files) == 0 {
		t.Fatal("there are no cases")
	}
	for _, file := range files {
		for _, c := range readExporterCases(t, file) {
			t.Run(c.title, func(t *testing.T) {
				mapping := filepath.Join(t.TempDir(), "mappings.yml")
				must(t, os.WriteFile(mapping, []byte(c.mapping), 0o600))
				e := startExporter(t, "--statsd.mapping-config="+mapping)
				e.send(c.datagrams...)
				e.awaitPage(c.want...)
			})
		}
	}
}
