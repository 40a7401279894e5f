package page

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"weir/internal/memory/borrow"
	"weir/metric"
	"weir/tags"
)

// maxFragments bounds the work for each word of a name.
const maxFragments = 64

// The classes of bytes. A word is a run of one class other than separator. Sinks change separators
// and add words, and Prometheus keeps no word of the last class, but no sink changes an ASCII word.
const (
	separator = iota
	alphanumeric
	nonASCII
)

func classOf(c byte) byte {
	switch {
	case 'a' <= c && c <= 'z' || '0' <= c && c <= '9':
		return alphanumeric
	case c >= utf8.RuneSelf:
		return nonASCII
	}
	return separator
}

// cutWord returns the first word of a text in lower case, or none, with the separators before it.
func cutWord(text string) (before, word, rest string) {
	start := 0
	for start < len(text) && classOf(text[start]) == separator {
		start++
	}
	end := start
	for end < len(text) && classOf(text[end]) == classOf(text[start]) {
		end++
	}
	return text[:start], text[start:end], text[end:]
}

func wordsOf(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		_, word, rest := cutWord(text)
		for word != "" && yield(word) {
			_, word, rest = cutWord(rest)
		}
	}
}

// A vocabulary is the words of a selector.
type vocabulary struct {
	words     map[string]bool
	initials  [256]bool // of the words; this spares most look-ups
	fragments []fragment
	hasNodes  bool // as in pathGlob
}

// A fragment is a word beside a wildcard or at an end of the selector, so it may be part of a longer one.
type fragment struct {
	text                     string
	mayHaveHead, mayHaveTail bool
}

func vocabularyOf(s *selector) *vocabulary {
	v := &vocabulary{words: map[string]bool{}, hasNodes: s.hasNodes}
	for _, glob := range s.globs {
		for piece := range strings.SplitSeq(glob, "*") {
			v.addPiece(piece)
		}
	}
	for _, c := range s.conditions {
		for word := range wordsOf(c.value) {
			v.addWord(word)
		}
	}
	return v
}

func (v *vocabulary) addWord(word string) {
	v.words[word], v.initials[word[0]] = true, true
}

func (v *vocabulary) has(word string) bool { return v.initials[word[0]] && v.words[word] }

// addPiece takes the text between two wildcards.
func (v *vocabulary) addPiece(piece string) {
	for word := range wordsOf(piece) {
		v.addWord(word)
		f := fragment{word, strings.HasPrefix(piece, word), strings.HasSuffix(piece, word)}
		if (f.mayHaveHead || f.mayHaveTail) && len(v.fragments) < maxFragments && !slices.Contains(v.fragments, f) {
			v.fragments = append(v.fragments, f)
		}
	}
}

// A shaper reduces a series to its shape: what a selector can tell of it. The words and tags that the selector
// does not mention are left out, so that a million series have few shapes. It is for one goroutine at a time.
type shaper struct {
	*vocabulary
	conditions     []condition
	shape, lowered []byte // scratch
}

// isSpeltOut reports whether the selector has all the words of a series' name. It is quicker than shapeOf.
func (s *shaper) isSpeltOut(id string) bool {
	name, _ := tags.Split(id)
	return s.mentions(name)
}

// shapeOf returns a string that is valid until the next call.
func (s *shaper) shapeOf(kind metric.Kind, id string) string {
	name, list := tags.Split(id)
	s.shape = append(s.shape[:0], byte(kind))
	s.addName(s.lower(name))
	for key, value := range tags.All(list) {
		s.addTag(key, value)
	}
	return borrow.String(s.shape)
}

func (s *shaper) lower(part string) string {
	s.lowered = appendLower(s.lowered[:0], tags.Text(part))
	return borrow.String(s.lowered)
}

// addName writes a run of words that are not mentioned as one byte, their class. If nodes matter, a dot ends a run.
func (s *shaper) addName(rest string) {
	var runClass byte
	for rest != "" {
		var before, word string
		before, word, rest = cutWord(rest)
		start := len(s.shape)
		s.shape = append(s.shape, before...)
		if word == "" || s.has(word) {
			s.shape, runClass = append(s.shape, word...), separator
			continue
		}
		class := classOf(word[0])
		s.shape = append(s.shape, class)
		hasFragments := s.addFragments(word)
		startsNode := s.hasNodes && strings.Contains(before, ".")
		switch {
		case hasFragments:
			runClass = separator
		case runClass == class && !startsNode:
			s.shape = s.shape[:start]
		default:
			runClass = class
		}
	}
}

// addFragments notes which fragments a word has, and at which of its ends.
func (s *shaper) addFragments(word string) (hasAny bool) {
	for i, f := range s.fragments {
		starts, ends := strings.HasPrefix(word, f.text), strings.HasSuffix(word, f.text)
		if starts && f.mayHaveTail || ends && f.mayHaveHead || f.mayHaveHead && f.mayHaveTail && strings.Contains(word, f.text) {
			s.shape, hasAny = append(s.shape, byte(i), bit(starts), bit(ends)), true
		}
	}
	return hasAny
}

func (s *shaper) addTag(key, value string) {
	changesName := key == tags.Unit || key == tags.MType
	if changesName || s.mentions(value) { // some sinks put a value in the path, or spell it their own way
		s.shape = append(append(append(append(s.shape, ';'), key...), '='), value...)
	}
	for i := range s.conditions {
		c := &s.conditions[i]
		s.lowered = appendLabelKey(s.lowered[:0], tags.Text(key))
		if c.key == borrow.String(s.lowered) {
			s.shape = append(s.shape, ';', byte(i), bit(c.holdsFor(s.lower(value))))
		}
	}
}

// mentions reports whether the selector has all the words of a part of an ID.
func (s *shaper) mentions(part string) bool {
	if part != "" && classOf(part[0]) == alphanumeric && !s.initials[part[0]] {
		return false
	}
	for word := range wordsOf(s.lower(part)) {
		if !s.has(word) {
			return false
		}
	}
	return true
}

func bit(b bool) byte {
	if b {
		return 1
	}
	return 0
}
