// Package cure knows what to do about the usual failures of a sink. table.go lists them.
package cure

import (
	"fmt"
	"regexp"
	"slices"
)

// A Protocol is one that a sink speaks. The zero value has no cures.
type Protocol uint8

// The protocols, which are bits.
const (
	JSON Protocol = 1 << iota
	RemoteWrite
	OTLP
	Carbon

	stores   = RemoteWrite | OTLP
	anyHTTP  = JSON | stores
	anything = anyHTTP | Carbon
)

// A Part is the step of delivery that fails.
type Part string

// The parts.
const (
	Name       Part = "the name"
	Connection Part = "the connection"
	Proxy      Part = "the proxy"
	TLS        Part = "TLS"
	Login      Part = "the login"
	Path       Part = "the path"
	Server     Part = "the server"
	Data       Part = "the data"
	File       Part = "the file"
)

// A Cure is what to do about a failure. The zero value is none.
type Cure struct {
	Part Part
	Text string
	// HoldsBacklog marks an answer whose status blames the data, although the address is wrong.
	HoldsBacklog bool
}

// A Table finds the cures of one protocol.
type Table struct {
	rows     []row
	patterns []*regexp.Regexp
}

// For returns the table of a protocol.
func For(p Protocol) (t Table) {
	t.rows = slices.DeleteFunc(rows(), func(r row) bool { return r.protocols&p == 0 })
	for _, r := range t.rows {
		t.patterns = append(t.patterns, regexp.MustCompile(r.pattern))
	}
	return t
}

// OfAnswer returns the cure for a server's answer.
func (t Table) OfAnswer(status int, contentType, message string) Cure {
	return t.find(fmt.Sprintf("%d <%s> %s", status, contentType, message))
}

// OfWebPage returns the cure for a success whose body is a web page.
func (t Table) OfWebPage() Cure { return t.find("web page") }

// OfError returns the cure for an error that came in place of an answer.
func (t Table) OfError(err error) Cure { return t.find("error " + err.Error()) }

func (t Table) find(text string) Cure {
	for i, r := range t.rows {
		if t.patterns[i].MatchString(text) {
			return Cure{Part: r.part, Text: r.cure, HoldsBacklog: r.holds}
		}
	}
	return Cure{}
}

// An Error is a failure with its cure.
type Error struct {
	Err error
	Cure
}

func (e Error) Error() string {
	if e.Text == "" {
		return e.Err.Error()
	}
	return e.Err.Error() + "; cure: " + e.Text
}

func (e Error) Unwrap() error { return e.Err }

// Add returns err with the cure, if there is one.
func (c Cure) Add(err error) error {
	if c == (Cure{}) {
		return err
	}
	return Error{err, c}
}
