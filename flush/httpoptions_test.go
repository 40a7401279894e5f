package flush

import (
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"
)

func TestHTTPSendsHeadersAndGzip(t *testing.T) {
	got := make(chan string, 2)
	address := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		var body []byte
		if unzipped, err := gzip.NewReader(r.Body); err == nil {
			body, _ = io.ReadAll(unzipped)
		}
		got <- fmt.Sprintf("%s %s %s %s %s", r.Host, r.UserAgent(), r.Header.Get("X-Key"), r.Header.Get("Content-Encoding"), body)
	})
	transport, err := HTTP(address, HTTPOptions{Gzip: true, Headers: map[string]string{"x-key": "k", "User-Agent": "mine", "Host": "in.example"}})
	must(t, err)
	defer transport.Close()
	for _, body := range []string{"first", "second"} {
		must(t, transport.Send(t.Context(), []byte(body)))
		if got, want := <-got, "in.example mine k gzip "+body; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestHeadersFollowARedirectOnlyToTheSameServer(t *testing.T) {
	got := make(chan string, 3)
	note := func(_ http.ResponseWriter, r *http.Request) {
		got <- r.URL.Path + "=" + r.Header.Get("X-Key") + r.Header.Get("Authorization")
	}
	other := serve(t, note)
	first := serve(t, func(w http.ResponseWriter, r *http.Request) {
		note(w, r)
		http.Redirect(w, r, map[string]string{"/a": "/b", "/b": other + "/c"}[r.URL.Path], http.StatusTemporaryRedirect)
	})
	must(t, postWith(t.Context(), first+"/a", HTTPOptions{Headers: map[string]string{"X-Key": "k", "Authorization": "a"}}))
	if got, want := <-got+<-got+<-got, "/a=ka/b=ka/c="; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestErrorsLeaveOutTheValuesOfHeaders(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		http.Error(w, "unknown key "+r.Header.Get("X-Key"), http.StatusUnauthorized)
	})
	for value, want := range map[string]string{"hunter2-zq": `"unknown key ***-***"`, "hunter2\n": "line break"} {
		err := postWith(t.Context(), address, HTTPOptions{Headers: map[string]string{"X-Key": value}})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter") {
			t.Errorf("got %v, want %s and no secret", err, want)
		}
	}
}
