package obsolete

import (
	"encoding/json"
	"slices"
)

// maxFormer bounds what reloads add to a history. The series of the oldest rules beyond it stay.
const maxFormer = 20_000

// A History has the outlines of all the rules that may have made the present series.
type History []Rule

// A Rule is an outline with its place in a History.
type Rule struct {
	Outline
	// IsAdded says that some series may be older than the rule. IsFormer says that it no longer applies.
	IsAdded  bool `json:",omitempty"`
	IsFormer bool `json:",omitempty"`
}

func (o *Outline) key() string {
	text, _ := json.Marshal(o) // it has no float, so nothing can fail
	return string(text)
}

// With returns the history once other outlines apply.
func (h History) With(present []Outline) (next History) {
	isAdded := map[string]bool{}
	for _, r := range h {
		isAdded[r.key()] = r.IsAdded
	}
	isPresent := map[string]bool{}
	for _, o := range present {
		key := o.key()
		wasAdded, isKnown := isAdded[key]
		if !isPresent[key] {
			next = append(next, Rule{Outline: o, IsAdded: wasAdded || !isKnown && len(h) > 0})
		}
		isPresent[key] = true
	}
	limit := len(next) + maxFormer
	for _, r := range h {
		if !isPresent[r.key()] && len(next) < limit {
			r.IsFormer = true
			next = append(next, r)
		}
	}
	return next
}

// HasChanges reports whether any series may be obsolete.
func (h History) HasChanges() bool {
	return slices.ContainsFunc(h, func(r Rule) bool { return r.IsAdded || r.IsFormer })
}

// Settled returns the history once the obsolete series are deleted.
func (h History) Settled() (next History) {
	for _, r := range h {
		if !r.IsFormer {
			next = append(next, Rule{Outline: r.Outline})
		}
	}
	return next
}
