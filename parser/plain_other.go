//go:build !amd64

package parser

func (t *plainNames) matchIn(text string, start, end int) bool { return t.match(text[start:end]) }
