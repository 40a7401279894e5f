package flush

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"weir/internal/sinks/posting"
)

func TestALoginFollowsARedirectOnlyToTheSameServer(t *testing.T) {
	got := make(chan string, 3)
	other := serve(t, func(_ http.ResponseWriter, r *http.Request) { got <- "other=" + r.Header.Get("Authorization") })
	first := serve(t, func(w http.ResponseWriter, r *http.Request) {
		got <- r.Header.Get("Authorization") + ","
		http.Redirect(w, r, map[string]string{"/a": "/b", "/b": other}[r.URL.Path], http.StatusPermanentRedirect)
	})
	must(t, postWith(t.Context(), first+"/a", HTTPOptions{Agent: posting.Options{Login: posting.Login{Token: "t"}}}))
	if got, want := <-got+<-got+<-got, "Bearer t,Bearer t,other="; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAChangedPasswordIsSentAndMasked(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "right" {
			http.Error(w, "neither hunter1 nor "+password+" in "+r.Header.Get("Authorization"), http.StatusServiceUnavailable)
		}
	})
	file := filepath.Join(t.TempDir(), "password")
	transport, err := HTTP(address, HTTPOptions{Agent: posting.Options{Login: posting.Login{Username: "me", PasswordFile: file}}})
	must(t, err)
	defer transport.Close()
	err = transport.Send(t.Context(), []byte("a"))
	if outcome(err) != "retried" || !strings.HasPrefix(err.Error(), "cannot read the password_file "+file) {
		t.Errorf("without the file, got %v", err)
	}
	for _, password := range []string{"hunter1", "zebra22"} {
		must(t, os.WriteFile(file, []byte(password), 0o600))
		err = transport.Send(t.Context(), []byte("a"))
		if err == nil || err.Error() != `the server answered 503 Service Unavailable: "neither *** nor *** in Basic ***=="` {
			t.Errorf("with %s, got %v", password, err)
		}
	}
	must(t, os.WriteFile(file, []byte("right\n"), 0o600))
	must(t, transport.Send(t.Context(), []byte("a")))
}
