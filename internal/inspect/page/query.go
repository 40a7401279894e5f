package page

import (
	"strings"

	"weir/internal/memory/borrow"
	"weir/tags"
)

// These bound the bytes and the words of a query, and so the work for each series.
const maxQuery, maxWords = 1024, 32

// A query matches the IDs that have all its words, whatever the case of their
// ASCII letters. It is for one goroutine at a time.
type query struct {
	words   [][]spelling
	lowered []byte // scratch
}

// A spelling is one form of a word of the query, split at each "*". The pieces must match in order.
type spelling struct {
	pieces []string
	inNode int // how many wildcards, from the first, match no dot: those in a name with dots
}

func parseSpelling(word string) spelling {
	s := spelling{pieces: strings.Split(word, "*")}
	name := word[:strings.IndexAny(word+";", ";=:")]
	if strings.Contains(name, ".") && !strings.Contains(name, "**") {
		s.inNode = strings.Count(name, "*")
	}
	return s
}

func parseQuery(text string) *query {
	// People search for what they sent, in which "k:v" is a tag and "/" became "-".
	asStored := strings.NewReplacer(":", "=", "/", "-", "#", "")
	q := new(query)
	for word := range strings.FieldsSeq(string(appendLower(nil, text))) {
		if len(q.words) == maxWords {
			break
		}
		spellings := []spelling{parseSpelling(word)}
		for _, other := range []string{strings.Replace(word, ":", "=", 1), asStored.Replace(word)} {
			if other != word {
				spellings = append(spellings, parseSpelling(other))
			}
		}
		q.words = append(q.words, spellings)
	}
	return q
}

func (q *query) matches(id string) bool {
	if len(q.words) == 0 {
		return true
	}
	q.lowered = appendLower(q.lowered[:0], tags.Text(id))
words:
	for _, spellings := range q.words {
		for _, s := range spellings {
			if s.isIn(borrow.String(q.lowered)) {
				continue words
			}
		}
		return false
	}
	return true
}

// isIn tries each node in which the first piece could start. Within a node, the earliest place is the best.
func (s spelling) isIn(text string) bool {
	for {
		start := strings.Index(text, s.pieces[0])
		if start < 0 {
			return false
		}
		if s.continuesIn(text[start+len(s.pieces[0]):]) {
			return true
		}
		var hasDot bool
		_, text, hasDot = strings.Cut(text[start:], ".")
		if !hasDot || s.inNode == 0 {
			return false
		}
	}
}

// continuesIn takes the text after the first piece.
func (s spelling) continuesIn(text string) bool {
	for i, piece := range s.pieces[1:] {
		skipped, rest, found := strings.Cut(text, piece)
		if !found || i < s.inNode && strings.Contains(skipped, ".") {
			return false
		}
		text = rest
	}
	return true
}

func appendLower(dst []byte, text string) []byte {
	start := len(dst)
	dst = append(dst, text...)
	for i, c := range dst[start:] {
		if 'A' <= c && c <= 'Z' {
			dst[start+i] += 'a' - 'A'
		}
	}
	return dst
}
