package flush

import (
	"io"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestRemoteWriteRetriesInOrderOrGivesUp(t *testing.T) {
	for status, isRetried := range map[int]bool{
		401: true, 402: true, 403: true, 404: true, 405: true, 407: true, 408: true, 410: true, 421: true, 429: true, 500: true, 503: true,
		400: false, 409: false, 413: false, 415: false, 422: false,
	} {
		synctest.Test(t, func(t *testing.T) {
			var bodies []string
			mended := time.Now().Add(2 * maxServerErrorTime)
			transport, err := HTTP("http://sink.invalid", HTTPOptions{RemoteWrite: true})
			must(t, err)
			transport.(*poster).client.Transport = roundTripper(func(r *http.Request) (*http.Response, error) {
				if h := r.Header; h.Get("Content-Encoding") != "snappy" || h.Get("X-Prometheus-Remote-Write-Version") != "0.1.0" || !strings.HasPrefix(r.UserAgent(), "weir/") {
					t.Errorf("the headers are %v", h)
				}
				body, err := io.ReadAll(r.Body)
				bodies = append(bodies, string(body))
				if string(body) == "a" && time.Now().Before(mended) {
					return &http.Response{StatusCode: status, Body: http.NoBody}, err
				}
				return &http.Response{StatusCode: http.StatusNoContent, Body: http.NoBody}, err
			})
			sink := StartSink(names{}, transport, SinkOptions{SingleBlock: true, Log: slog.New(slog.DiscardHandler)})
			sink.Enqueue(blocks("a b c"))
			sink.Stop(t.Context())
			want := Discards{Rejected: 1}
			if isRetried {
				want = Discards{}
			}
			got, sends := sink.Stats(), len(bodies)
			if order := strings.Join(slices.Compact(bodies), ""); order != "abc" || sends > 3 != isRetried || got.Discards != want || got.Queued > 0 {
				t.Errorf("%d: %d sends in the order %s, with %+v", status, sends, order, got)
			}
		})
	}
}

func TestRemoteWriteKeepsItsHeadersAcrossARedirect(t *testing.T) {
	transport, err := HTTP("http://first.invalid", HTTPOptions{RemoteWrite: true, Headers: map[string]string{"Authorization": "secret"}})
	must(t, err)
	var got http.Header
	transport.(*poster).client.Transport = roundTripper(func(r *http.Request) (*http.Response, error) {
		got = r.Header
		if r.URL.Host == "first.invalid" {
			return &http.Response{StatusCode: http.StatusTemporaryRedirect, Header: http.Header{"Location": {"http://second.invalid"}}, Body: http.NoBody}, nil
		}
		return &http.Response{StatusCode: http.StatusNoContent, Body: http.NoBody}, nil
	})
	must(t, transport.Send(t.Context(), []byte("a")))
	if !strings.HasPrefix(got.Get("User-Agent"), "weir/") || got.Get("Content-Encoding") != "snappy" || got.Get("Authorization") != "" {
		t.Errorf("the headers are %v", got)
	}
}

func TestAWebPageHoldsTheBacklog(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var taken string
		mended := time.Now().Add(2 * maxServerErrorTime)
		transport, err := HTTP("http://sink.invalid", HTTPOptions{RemoteWrite: true})
		must(t, err)
		transport.(*poster).client.Transport = roundTripper(func(r *http.Request) (*http.Response, error) {
			if time.Now().Before(mended) {
				return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(strings.NewReader("<html>Sign in</html>"))}, nil
			}
			body, err := io.ReadAll(r.Body)
			taken += string(body)
			return &http.Response{StatusCode: http.StatusNoContent, Body: http.NoBody}, err
		})
		sink := StartSink(names{}, transport, SinkOptions{SingleBlock: true, Log: slog.New(slog.DiscardHandler)})
		sink.Enqueue(blocks("a b c"))
		sink.Stop(t.Context())
		if got := sink.Stats(); taken != "abc" || got.Delivered != 3 || got.Discarded != 0 {
			t.Errorf("the store took %q, with %+v", taken, got)
		}
	})
}
