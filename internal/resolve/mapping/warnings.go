package mapping

import "fmt"

// A Warning is about a rule that can never match.
type Warning struct {
	Path string
	Line int
	Text string
}

func (w Warning) String() string { return fmt.Sprintf("%s:%d: %s", w.Path, w.Line, w.Text) }

// Warnings returns the rules of the files that can never match, in the order written.
func Warnings(files []*File) (all []Warning) {
	for _, f := range files {
		first := map[string]Rule{}
		for _, r := range f.Rules {
			key := fmt.Sprint(r.IsRegex, r.Type, r.Match)
			if earlier, ok := first[key]; ok {
				all = append(all, Warning{f.Path, r.Line, fmt.Sprintf("%q never matches: it repeats line %d", r.Match, earlier.Line)})
			} else {
				first[key] = r
			}
		}
	}
	return all
}
