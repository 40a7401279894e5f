// Package jsliteral reads a JavaScript file that holds one object, without
// running it. It works out constants, and marks all else as Unknown.
package jsliteral

import (
	"fmt"
	"regexp"
	"strings"

	"weir/internal/text/saved"
)

// MaxSize is the most bytes of a file.
const MaxSize = 1 << 20

// File is a file's object.
type File struct {
	Object Value
	// Code has the first line of each stretch of statements around the object.
	Code []int
}

// Error is a fault at a place. It never quotes the file, which may hold secrets.
type Error struct {
	Line, Column int
	Text         string
}

func (e *Error) Error() string { return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Text) }

// Parse reads UTF-8 or UTF-16. The object may be in parentheses, assigned to
// something, or returned by a function that is called at once. An error is an *Error.
func Parse(data []byte) (File, error) {
	if len(data) > MaxSize {
		return File{}, &Error{1, 1, "the file is larger than 1 MiB"}
	}
	text, _ := saved.Decode(data)
	text = strings.ToValidUTF8(text, "\ufffd")
	tokens, err := scan(text)
	if err != nil {
		return File{}, explainTemplateFault(err, text)
	}
	p := &parser{tokens: tokens}
	f := p.file()
	if p.err != nil {
		return File{}, explainTemplateFault(p.err, text)
	}
	return f, nil
}

// explainTemplateFault rewords a fault on a line that ERB, Jinja or envsubst was yet to fill in.
func explainTemplateFault(e *Error, text string) *Error {
	line := strings.SplitN(text, "\n", e.Line+1)[e.Line-1]
	if regexp.MustCompile(`<%|\{%|\{\{.*\}\}|:\s*\$\{`).MatchString(line) {
		e.Text = "this looks like a template; import the file that is made from it"
	}
	return e
}

func (p *parser) file() (f File) {
	p.skipDirective()
	if p.peek().kind == end {
		p.fail(p.peek(), "the file is empty, or all comments; it needs an object of settings, such as { port: 8125 }")
		return f
	}
	p.skipPreamble(&f)
	p.skipAssignments()
	for p.take("(") {
		continue
	}
	isCalled, returnAt := p.enterFunction(&f)
	if !p.peek().is("{") {
		p.fail(p.peek(), "expected the { of an object of settings")
		return f
	}
	f.Object = p.primary()
	if returnAt > 0 {
		p.take(";")
		if p.at < returnAt {
			f.Code = append(f.Code, p.peek().line)
		}
		p.at = returnAt + 2
	}
	for p.take(")") || p.take(";") || isCalled && (p.take("}") || p.take("(")) {
		continue
	}
	t := p.peek()
	if t.kind == end {
		return f
	}
	isExport := p.take("module", ".", "exports", "=", "config")
	if isExport && p.endsAfter(";") {
		return f
	}
	if t.kind == word {
		f.Code = append(f.Code, t.line)
	} else {
		p.fail(t, "the object has ended, but the file goes on")
	}
	return f
}

func (p *parser) skipDirective() {
	if p.peek().kind == quoted && p.peek().text == "use strict" {
		p.at++
		p.take(";")
	}
}

func (p *parser) endsAfter(optional string) bool {
	p.take(optional)
	return p.peek().kind == end
}

// skipPreamble passes the statements, such as calls of require, before the first
// that gives an object to module.exports or config.
func (p *parser) skipPreamble(f *File) {
	first := p.at
	for i, isCode := first, false; p.tokens[i].kind != end; i = p.after(i) {
		p.at = i
		if (p.take("module", ".", "exports", "=") || p.take("config", "=")) && p.peek().is("{") {
			p.at = i
			if isCode {
				f.Code = append(f.Code, p.tokens[first].line)
			}
			return
		}
		t := &p.tokens[i]
		if t.is("{") && (i == first || p.tokens[i-1].is("default")) {
			break // the file starts with its object
		}
		isCode = isCode || t.kind != word && !t.is(".") && !t.is("=")
	}
	p.at = first
}

// skipAssignments passes "module.exports =", "var config =" and the like.
func (p *parser) skipAssignments() {
	p.take("export", "default")
	for i := p.at; ; i++ {
		if t := p.tokens[i]; t.is("=") {
			p.at = i + 1
		} else if t.kind != word && !t.is(".") {
			return
		}
	}
}

// enterFunction moves to what a function without parameters returns. If that is a
// variable, it moves to the variable's object, and gives the place of the return.
func (p *parser) enterFunction(f *File) (isCalled bool, returnAt int) {
	if !p.take("function", "(", ")", "{") && !p.take(")", "=>", "{") {
		return false, 0
	}
	p.skipDirective()
	first := p.at
	for !p.peek().is("return") && !p.peek().isCloser() {
		p.at = p.after(p.at)
	}
	last := p.at
	if p.take("return") && p.peek().kind == word {
		if declaration, ok := p.findObject(p.peek().text, first, last); ok {
			returnAt, last = last, declaration
		}
	} else {
		p.take("(")
	}
	if last > first {
		f.Code = append(f.Code, p.tokens[first].line)
	}
	return true, returnAt
}

// findObject moves to the object with which a variable is declared, if there is one.
func (p *parser) findObject(name string, from, to int) (declaration int, ok bool) {
	before := p.at
	for i := from; i < to; i = p.after(i) {
		p.at = i
		if (p.take("var") || p.take("let") || p.take("const")) && p.take(name, "=") && p.peek().is("{") {
			return i, true
		}
	}
	p.at = before
	return 0, false
}
