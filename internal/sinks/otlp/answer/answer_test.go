package answer

import (
	"testing"

	"weir/internal/sinks/posting"
)

func TestStatuses(t *testing.T) {
	for want, statuses := range map[posting.Action][]int{
		posting.Accept:        {200, 202, 204},
		posting.Retry:         {301, 401, 403, 404, 407, 429, 502, 503, 504},
		posting.Reject:        {400, 405, 408, 409, 415, 422, 500, 501},
		posting.SplitTooLarge: {413},
	} {
		for _, status := range statuses {
			if got := read(posting.Answer{Status: status}); got != (posting.Verdict{Action: want}) {
				t.Errorf("%d gives %+v, want the action %d", status, got, want)
			}
		}
	}
}

func TestBodies(t *testing.T) {
	for _, c := range []struct {
		status            int
		contentType, body string
		rejected          uint64
		message           string
	}{
		{200, ContentType, "\x0a\x00", 0, ""},
		{200, ContentType, "\x0a\x08\x08\xac\x02\x12\x03bad", 300, "bad"},
		{200, ContentType, "\x0a\x06\x12\x04slow", 0, "slow"},
		{200, ContentType, "\x0a\xff\x7f\x08\x02\x12\xf0\x7fcut sh", 2, "cut sh"},
		{200, ContentType, "\x0a\x0b\x08\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01", 0, ""}, // -1
		{200, "application/json", `{"partialSuccess":{"rejectedDataPoints":"4","errorMessage":"bad"}}`, 4, "bad"},
		{200, "application/json", `{}`, 0, ""},
		{200, "text/plain", "OK\n", 0, ""},
		{400, ContentType, "\x08\x03\x12\x03bad\x1a\x01x", 0, "bad"},
		{500, "text/plain", "plain words\n", 0, "plain words\n"},
	} {
		got := read(posting.Answer{Status: c.status, ContentType: c.contentType, Body: []byte(c.body)})
		if got.Rejected != c.rejected || got.Message != c.message {
			t.Errorf("%d %q gives %+v", c.status, c.body, got)
		}
	}
}
