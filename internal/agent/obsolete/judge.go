package obsolete

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"unicode"

	"weir/internal/resolve/mapping"
	"weir/internal/text/pattern"
	"weir/metric"
	"weir/tags"
)

// A Verdict says whether the lines of a series still make it.
type Verdict uint8

// The verdicts.
const (
	Current  Verdict = iota
	Doubtful         // only a sample can tell
	Obsolete
)

// A Judge compares series with a history. Any goroutine may use it.
type Judge struct {
	rules History
	// wasMatched has the Sent of the rules that are as old as every series.
	wasMatched map[string]bool
	// exceptions has, for each added rule that takes some of a rule's lines, the words that mark those lines.
	exceptions map[*Rule][][]string

	mu             sync.Mutex
	byName, bySent *pattern.Index
}

// NewJudge indexes a history.
func NewJudge(h History) *Judge {
	j := &Judge{rules: h, wasMatched: map[string]bool{}, exceptions: map[*Rule][][]string{}}
	var names, sent [][]string
	for _, r := range h {
		names = append(names, pattern.GlobLiterals(pattern.Edge, r.Name))
		sent = append(sent, pattern.GlobLiterals(pattern.Edge, r.Sent))
		if !r.IsAdded && !r.IsDefault {
			j.wasMatched[r.Sent] = true
		}
	}
	j.byName, j.bySent = pattern.NewIndex(names), pattern.NewIndex(sent)
	for _, r := range h {
		if !r.IsFormer && !r.IsDefault && !j.wasMatched[r.Sent] {
			j.noteException(r.Sent)
		}
	}
	return j
}

// noteException files the Sent of an added rule under the wider rules.
func (j *Judge) noteException(sent string) {
	for _, i := range j.bySent.Candidates(sent) {
		wider := &j.rules[i]
		shared := wordsOf(wider.Sent)
		words := slices.DeleteFunc(wordsOf(sent), func(word string) bool { return slices.Contains(shared, word) })
		if len(words) > 0 && pattern.Glob(wider.Sent, sent) {
			j.exceptions[wider] = append(j.exceptions[wider], words)
		}
	}
}

func wordsOf(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

// Verdict judges an exported series. One that no change explains is Current.
func (j *Judge) Verdict(kind metric.Kind, id string, d *metric.Descriptor) Verdict {
	j.mu.Lock()
	defer j.mu.Unlock()
	s := seriesOf(kind, id, d)
	var present, former []*Rule
	mayBeUnmapped, wasUnmapped := false, false
	for _, i := range j.byName.Candidates(s.name) {
		switch r := &j.rules[i]; {
		case !r.mayMake(s):
		case r.IsDefault && d.Description != mapping.DefaultHelp: // only a rule gives other help
		case r.IsDefault && r.IsFormer:
			wasUnmapped = true
		case r.IsDefault:
			mayBeUnmapped = true
		case r.IsFormer:
			former = append(former, r)
		default:
			present = append(present, r)
		}
	}
	switch {
	case len(present) > 0:
		return j.judgeMapped(s, present, former)
	case mayBeUnmapped:
		return j.judgeUnmapped(s, former)
	case len(former) > 0 || wasUnmapped:
		return Obsolete
	}
	return Current
}

// judgeMapped is for a series that present rules may make. If they are new and set other labels than
// a former rule did, only a line's own tags can make up the difference.
func (j *Judge) judgeMapped(s series, present, former []*Rule) Verdict {
	for _, r := range present {
		hasSameKeys := func(old *Rule) bool {
			return maps.EqualFunc(old.Labels, r.Labels, func(_, _ string) bool { return true })
		}
		hasLabels := !r.IsAdded || len(former) == 0 || slices.ContainsFunc(former, hasSameKeys)
		if hasLabels && !j.isExcepted(s, r) {
			return Current
		}
	}
	return Doubtful
}

// isExcepted reports whether an added rule may have taken a series' lines from a wider one.
func (j *Judge) isExcepted(s series, wider *Rule) bool {
	if len(j.exceptions[wider]) == 0 {
		return false
	}
	has := wordsOf(s.name + tags.Text(s.list))
	isMissing := func(word string) bool { return !slices.Contains(has, word) }
	return slices.ContainsFunc(j.exceptions[wider], func(words []string) bool { return !slices.ContainsFunc(words, isMissing) })
}

// judgeUnmapped is for a series that no present rule makes, but that a line without a rule could.
func (j *Judge) judgeUnmapped(s series, former []*Rule) (v Verdict) {
	isMatched := false
	for _, i := range j.bySent.Candidates(s.name) {
		r := &j.rules[i]
		if r.IsFormer || r.IsDefault || !r.mayMatch(s) {
			continue
		}
		isMatched = true
		if !j.wasMatched[r.Sent] {
			v = Doubtful // a_b_c may have been sent as a.b.c or as a.b_c
		}
	}
	for _, r := range former {
		hasLabel := r.labels(s)
		switch {
		case !hasLabel && (len(r.Labels) > 0 || len(wordsOf(r.Name)) == 0): // nothing ties the series to it
		case !hasLabel && r.mayMatch(s) && !isMatched: // its lines get the same name without it
		case !strings.Contains(r.Name, "*"):
			return Obsolete
		default:
			v = Doubtful // jobs_$1 also fits the unmapped jobs.running, whose tags may be like the rule's labels
		}
	}
	return v
}
