// Package posting is what a kind of sink tells flush.HTTP beyond that package's public
// options: its login, the headers of its protocol, and what the protocol's answers mean.
package posting

import (
	"bytes"
	"cmp"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"

	"weir/internal/sinks/cure"
)

// Options are flush.HTTPOptions.Agent. The zero value posts plain documents.
type Options struct {
	Protocol Protocol
	Login    Login
	// Latest, if set, is told the cures of refused requests.
	Latest *cure.Latest
}

// A Protocol is the rules of one way of posting.
type Protocol struct {
	// Headers go with every request, also after a redirect, and win over the user's.
	Headers http.Header
	// Read says what an answer means. Nil means ReadPlain.
	Read func(Answer) Verdict
	// IsForStores says that no receiver answers with a web page. A success with one comes from some
	// other server, such as a login page, so the request is retried.
	IsForStores bool
	// Cures chooses the advice that errors get.
	Cures cure.Protocol
}

// An Answer is a server's response. A long body is cut short.
type Answer struct {
	Status      int
	ContentType string
	Body        []byte
}

// IsSuccess is true for 2xx.
func (a Answer) IsSuccess() bool { return a.Status/100 == 2 }

// IsWebPage reports whether the body is an HTML document. The type does not show that, since
// web frameworks give it to any text, such as a receiver's "OK" or "<p>OK</p>".
func (a Answer) IsWebPage() bool {
	const headSize = 1 << 10
	head := bytes.ToLower(bytes.TrimLeft(a.Body[:min(len(a.Body), headSize)], "\ufeff \t\r\n"))
	hasTag := func(tag string) bool { return bytes.Contains(head, []byte("<"+tag)) }
	return bytes.HasPrefix(head, []byte("<")) && slices.ContainsFunc([]string{"!doctype html", "html", "head", "title", "meta", "script", "form"}, hasTag)
}

// An Action is what a sink does with a request, once it has the answer.
type Action int

// The actions. A request that gets no answer is always retried.
const (
	// Retry holds the backlog and sends the request again, after any Retry-After.
	Retry Action = iota
	// RetryOrSkip is Retry, but gives the request up if later ones pass while it keeps failing.
	RetryOrSkip
	// Accept counts the points as delivered, but for Verdict.Rejected of them.
	Accept
	// Reject counts the points as discarded.
	Reject
	// SplitInvalid sends the points again in parts, to find those at fault.
	SplitInvalid
	// SplitTooLarge sends the points again in smaller requests.
	SplitTooLarge
)

// A Verdict is the meaning of an answer.
type Verdict struct {
	Action Action
	// Message is the server's explanation. With Accept, it is logged.
	Message string
	// Rejected is how many points of an accepted request the server has not kept.
	Rejected uint64
}

// ReadPlain reads the answer of a server that follows only the rules of HTTP.
func ReadPlain(a Answer) Verdict {
	if a.IsSuccess() {
		return Verdict{Action: Accept}
	}
	// Most, such as 401 and 404, say nothing about the data and can be mended at the server.
	v := Verdict{Action: Retry, Message: string(a.Body)}
	switch a.Status {
	case http.StatusBadRequest, http.StatusUnprocessableEntity:
		v.Action = SplitInvalid
	case http.StatusRequestEntityTooLarge:
		v.Action = SplitTooLarge
	case http.StatusUnsupportedMediaType:
		v.Action = Reject
	case http.StatusInternalServerError:
		v.Action = RetryOrSkip
	}
	return v
}

// UserAgent returns the program's name and version.
func UserAgent() string {
	var version string
	if build, ok := debug.ReadBuildInfo(); ok {
		version = strings.Trim(build.Main.Version, "()")
	}
	return "weir/" + cmp.Or(version, "devel")
}
