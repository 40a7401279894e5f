package stats

import (
	"slices"
	"strings"
	"time"

	"weir/internal/borrow"
	"weir/metric"
)

// scratch is the reused memory of one call of RecordWith.
type scratch struct {
	tags        tagList
	pairs       []Tag
	attachments []byte // as a URL query
	text        []byte
}

func (s *scratch) fill(inherited tagList, extra Extra) {
	s.tags = append(s.tags[:0], inherited...).with(extra.Tags)
	s.pairs, s.attachments = s.pairs[:0], s.attachments[:0]
	for key, value := range extra.Attachments {
		s.pairs = append(s.pairs, Tag{key, value})
	}
	slices.SortFunc(s.pairs, func(a, b Tag) int { return strings.Compare(a.Key, b.Key) })
	for _, pair := range s.pairs {
		s.attachments = appendParameter(s.attachments, pair)
	}
}

// exemplar returns one for a view with these columns. It is valid until the next.
func (s *scratch) exemplar(value float64, columns []string) metric.Exemplar {
	s.text = s.text[:0]
	for _, t := range s.tags {
		if !slices.Contains(columns, t.Key) {
			s.text = appendParameter(s.text, t.Tag)
		}
	}
	return metric.Exemplar{
		Value: value, Time: time.Now().UnixNano(), Attachments: borrow.String(s.attachments), Dropped: borrow.String(s.text),
	}
}

// appendParameter adds to a query as url.Values would, but without allocating.
func appendParameter(query []byte, t Tag) []byte {
	if len(query) > 0 {
		query = append(query, '&')
	}
	return appendEscaped(append(appendEscaped(query, t.Key), '='), t.Value)
}

func appendEscaped(dst []byte, text string) []byte {
	const hex = "0123456789ABCDEF"
	for i := range len(text) {
		switch b := text[i]; {
		case 'a' <= b && b <= 'z', 'A' <= b && b <= 'Z', '0' <= b && b <= '9', b == '-', b == '_', b == '.', b == '~':
			dst = append(dst, b)
		case b == ' ':
			dst = append(dst, '+')
		default:
			dst = append(dst, '%', hex[b>>4], hex[b&15])
		}
	}
	return dst
}
