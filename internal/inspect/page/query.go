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
type spelling []string

func parseQuery(text string) *query {
	// People search for what they sent, in which "k:v" is a tag and "/" became "-".
	asStored := strings.NewReplacer(":", "=", "/", "-", "#", "")
	q := new(query)
	for word := range strings.FieldsSeq(string(appendLower(nil, text))) {
		if len(q.words) == maxWords {
			break
		}
		spellings := []spelling{strings.Split(word, "*")}
		for _, other := range []string{strings.Replace(word, ":", "=", 1), asStored.Replace(word)} {
			if other != word {
				spellings = append(spellings, strings.Split(other, "*"))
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

func (s spelling) isIn(text string) (found bool) {
	for _, piece := range s {
		_, text, found = strings.Cut(text, piece)
		if !found {
			break
		}
	}
	return found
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
