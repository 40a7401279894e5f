package flush

import (
	"io"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	otlp "weir/internal/sinks/otlp/answer"
	"weir/internal/sinks/posting"
)

func TestOTLPAnswersAreCounted(t *testing.T) {
	const twoRejected, warning = "200 \x0a\x07\x08\x02\x12\x03bad", "200 \x0a\x06\x12\x04slow"
	const rejectedLog = `ERROR msg="the sink rejected points, which are discarded" points=`
	for _, c := range []struct {
		answers  []string // in turn, and then 200
		sent     string
		rejected uint64
		log      []string
	}{
		{[]string{twoRejected}, "abcdef", 2, []string{rejectedLog + `2 error="the server answered 200 OK: \"bad\""`}},
		{[]string{"200 \x0a\x02\x08\x7f"}, "abcdef", 6, []string{rejectedLog + `6 error="the server answered 200 OK: \"\""`}},
		{[]string{warning}, "abcdef", 0, []string{`WARN msg="the sink took the points, with a warning" warning="the server answered 200 OK: \"slow\""`}},
		{[]string{"400 \x08\x03\x12\x02no"}, "abcdef", 6, []string{rejectedLog + `6 error="rejected for good: the server answered 400 Bad Request: \"no\""`}},
		{[]string{"413 ", "200 ", twoRejected}, "abcdef abc def", 2, []string{rejectedLog + `2 error="the server answered 200 OK: \"bad\""`}},
		{[]string{"503 "}, "abcdef abcdef", 0, []string{
			`WARN msg="cannot deliver; will try again" queued=6 error="the server answered 503 Service Unavailable: \"\""`,
			`INFO msg="the sink works again" queued=0`,
		}},
	} {
		synctest.Test(t, func(t *testing.T) {
			transport, err := HTTP("http://sink.invalid", HTTPOptions{Agent: posting.Options{Protocol: otlp.Protocol()}})
			must(t, err)
			r, answers := &rig{t: t}, slices.Concat(c.answers, []string{"200 "})
			transport.(*poster).client.Transport = roundTripper(func(request *http.Request) (*http.Response, error) {
				body, err := io.ReadAll(request.Body)
				status, text, _ := strings.Cut(answers[min(len(r.sent), len(answers)-1)], " ")
				r.sent = append(r.sent, string(body))
				code := map[string]int{"200": 200, "400": 400, "413": 413, "503": 503}[status]
				return &http.Response{StatusCode: code, Body: io.NopCloser(strings.NewReader(text))}, err
			})
			sink := StartSink(names{}, transport, SinkOptions{Log: slog.New(slog.NewTextHandler(r, nil))})
			sink.Enqueue(blocks("a bcd ef"))
			sink.Stop(t.Context())
			got := sink.Stats()
			if strings.Join(r.sent, " ") != c.sent || got.Discards != (Discards{Rejected: c.rejected}) || got.Delivered != 6-c.rejected {
				t.Errorf("%q: sent %q, with %+v", c.answers, r.sent, got)
			}
			r.wantLog(c.log...)
		})
	}
}
