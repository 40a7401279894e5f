package mappingfile

import (
	"errors"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// parseYAML returns the first document, which is within the limits. An empty file gives a null.
func (r *reader) parseYAML(text string) *yaml.Node {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var first, second yaml.Node
	err := decoder.Decode(&first)
	if errors.Is(err, io.EOF) {
		return &yaml.Node{Kind: yaml.ScalarNode}
	} else if err != nil {
		r.syntaxError(text, err)
		return nil
	}
	root := first.Content[0]
	r.measure(root, 0, &expansion{})

	err = decoder.Decode(&second)
	if err == nil && !isNull(second.Content[0]) {
		r.warnf(second.Line, "a second document starts here, and is ignored")
	} else if err != nil && !errors.Is(err, io.EOF) {
		line, _ := splitError(err)
		r.warnf(max(line, 1), "the first document has ended, so the rest of the file is ignored")
	}
	return root
}

// An expansion is the size of a document with a copy in place of each alias.
type expansion struct {
	values, text int
	// line is that of the outermost alias being followed, or else of the latest value.
	line    int
	aliases int
}

// measure stops at the first limit that is passed, so its time is bounded too.
func (r *reader) measure(n *yaml.Node, depth int, e *expansion) (fits bool) {
	if e.aliases == 0 {
		e.line = n.Line
	}
	e.values++
	e.text += len(n.Value)
	switch {
	case depth > maxDepth:
		r.errorf(e.line, "nested more than %d deep, or an anchor contains itself", maxDepth)
		return false
	case e.values > maxValues || e.text > maxText:
		r.errorf(e.line, "with its aliases expanded, the file has more than %d values or %d MiB", maxValues, maxText>>20)
		return false
	case n.Kind == yaml.AliasNode:
		e.aliases++
		fits = r.measure(n.Alias, depth+1, e)
		e.aliases--
		return fits
	}
	for _, child := range n.Content {
		if !r.measure(child, depth+1, e) {
			return false
		}
	}
	return true
}

// syntaxError finds the line at fault. The library names none, or the start of the enclosing
// list, which may be far above. The shortest start of the file that fails alike ends at the right one.
func (r *reader) syntaxError(text string, err error) {
	lines := strings.SplitAfter(text, "\n")
	named, problem := splitError(err)
	from := min(max(named, 1), len(lines))
	line := from + sort.Search(len(lines)-from, func(i int) bool {
		start := strings.Join(lines[:from+i], "")
		startErr := yaml.Unmarshal([]byte(start), new(yaml.Node))
		return startErr != nil && startErr.Error() == err.Error()
	})
	r.errorf(line, "%s", explain(problem, lines[line-1]))
}

func splitError(err error) (line int, problem string) {
	parts := regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`).FindStringSubmatch(err.Error())
	line, _ = strconv.Atoi(parts[1])
	return line, parts[2]
}

// explain adds the cure for the commonest mistakes.
func explain(problem, line string) string {
	indent := line[:len(line)-len(strings.TrimLeft(line, " -\t\u00a0"))]
	problem = "not valid YAML: " + problem
	switch {
	case strings.Contains(indent, "\t"):
		return "indented with a tab; YAML takes only spaces"
	case strings.Contains(indent, "\u00a0"):
		return "indented with a no-break space; YAML takes only plain spaces"
	case strings.HasPrefix(line, "```"):
		return problem + "; remove Markdown's ``` lines"
	case strings.Contains(problem, "alphabetic or numeric") && strings.Contains(line, "*"):
		return problem + "; put a pattern that starts with * in quotes"
	case strings.Contains(problem, "unknown escape"):
		return problem + "; put text with a backslash in single quotes"
	case strings.Contains(problem, "expected key"), strings.Contains(problem, "'-' indicator"), strings.Contains(problem, "not allowed in this context"):
		return problem + "; check the indentation, the quotes, and that a plain space follows each key's colon"
	}
	return problem
}
