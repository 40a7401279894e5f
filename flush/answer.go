package flush

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"

	"weir/internal/sinks/posting"
)

const (
	maxAnswer = 64 << 10 // bytes of an answer that are read
	maxQuoted = 1 << 10  // bytes of an answer that an error quotes whole
	quotedEnd = 150      // bytes that it quotes of each end of a longer one
)

// A refusal is an ErrRejected that some of a body's points may have caused, so
// that the others would pass without them.
type refusal struct {
	error
	isTooLarge bool
}

func (r refusal) Unwrap() error { return r.error }

// An answerError quotes a server's answer, without secrets.
type answerError struct {
	status      int
	explanation string
	redirect    string // see describeRedirect
}

func (e answerError) Error() string {
	return fmt.Sprintf("the server answered %d %s: %q%s", e.status, http.StatusText(e.status), e.explanation, e.redirect)
}

// describeRedirect says where an answer points, or where it came from after a redirect.
// It leaves out that URL's login, query and path parameters, which may hold a session's token.
func (p *poster) describeRedirect(response *http.Response) string {
	place := func(u *url.URL) string {
		path, _, _ := strings.Cut(u.EscapedPath(), ";")
		return shorten(p.secrets.redact(u.Scheme + "://" + u.Host + path))
	}
	target, err := response.Location()
	if err == nil && response.StatusCode/100 == 3 {
		return fmt.Sprintf(" (a redirect to %q, which is not followed)", place(target))
	}
	last := response.Request
	if last == nil || last.Response == nil {
		return ""
	}
	first := last
	for first.Response != nil {
		first = first.Response.Request
	}
	if isSameServer(first.URL, last.URL) {
		return fmt.Sprintf(" (after a redirect to %q)", place(last.URL))
	}
	return fmt.Sprintf(" (after a redirect to %q, another server, which gets no login or headers)", place(last.URL))
}

// A partialSuccess is an accepted request of which the server has not kept every point,
// or about which it has a warning. The request must not be sent again.
type partialSuccess struct {
	error
	rejected uint64
}

// outcome returns what Send does for an answer, as the protocol reads it.
func (p *poster) outcome(response *http.Response) error {
	status := response.StatusCode
	body, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswer)) // the status stands without it
	answer := posting.Answer{Status: status, ContentType: response.Header.Get("Content-Type"), Body: body}
	if p.protocol.IsForStores && answer.IsSuccess() && answer.IsWebPage() {
		return p.cures.OfWebPage().Add(errors.New("the server answered with a web page" + p.describeRedirect(response)))
	}
	verdict := p.protocol.Read(answer)
	if verdict == (posting.Verdict{Action: posting.Accept}) {
		return nil
	}
	explanation := shorten(p.secrets.redact(strings.TrimSpace(verdict.Message)))
	known := p.cures.OfAnswer(status, answer.ContentType, verdict.Message)
	err := known.Add(answerError{status, explanation, p.describeRedirect(response)})
	if known.HoldsBacklog {
		verdict.Action = posting.Retry
	}
	if verdict.Action != posting.Retry && verdict.Action != posting.RetryOrSkip {
		p.agent.Latest.Note(known, verdict.Action != posting.SplitTooLarge)
	}
	switch verdict.Action {
	case posting.Accept:
		return partialSuccess{err, verdict.Rejected}
	case posting.SplitInvalid, posting.SplitTooLarge:
		return refusal{fmt.Errorf("%w: %w", ErrRejected, err), verdict.Action == posting.SplitTooLarge}
	case posting.Reject:
		return fmt.Errorf("%w: %w", ErrRejected, err)
	case posting.RetryOrSkip:
		return withRetryAfter(serverError{err}, response.Header)
	default:
		return withRetryAfter(err, response.Header)
	}
}

// shorten keeps both ends of a long answer, and an error id such as
// err-mimir-sample-out-of-order from between them.
func shorten(answer string) string {
	if len(answer) <= maxQuoted {
		return answer
	}
	head, tail := answer[:quotedEnd], answer[len(answer)-quotedEnd:]
	ids := regexp.MustCompile(`\berr-[a-z0-9*-]{1,80}`).FindAllString(answer, -1)
	if len(ids) > 0 && !strings.Contains(head+" "+tail, ids[len(ids)-1]) {
		head += " ... " + ids[len(ids)-1]
	}
	return strings.ToValidUTF8(head+" ... "+tail, "")
}
