package preflight

import (
	"context"
	"crypto/tls"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"weir/internal/testkit"
	"weir/internal/testkit/ports"
)

// store answers as its path says.
func store(t *testing.T) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		if len(body) > 32 || r.Header.Get("Weir-Sender")+r.Header.Get("Weir-Boot")+r.Header.Get("Weir-Sequence") != "" {
			t.Errorf("a probe has the body %q and the headers %v", body, r.Header)
		}
		switch r.URL.Path {
		case "/write":
		case "/login":
			if r.Header.Get("Authorization") != "Bearer right" {
				http.Error(w, "not "+r.Header.Get("Authorization"), http.StatusUnauthorized)
			}
		case "/strict":
			http.Error(w, "no series", http.StatusBadRequest)
		case "/no-certificate", "/proxy":
			title := map[string]string{"/no-certificate": "No required SSL certificate was sent", "/proxy": "Request Header Or Cookie Too Large"}
			w.Header().Set("Content-Type", "text/html")
			w.WriteHeader(http.StatusBadRequest)
			fmt.Fprintf(w, "<html>\r\n<head><title>400 %s</title></head>", title[r.URL.Path])
		case "/moved":
			http.Redirect(w, r, "/write;session=hunter2?key=hunter2", http.StatusMovedPermanently)
		case "/loop":
			http.Redirect(w, r, "/loop", http.StatusTemporaryRedirect)
		case "/busy":
			w.Header().Set("Retry-After", "60")
			w.WriteHeader(http.StatusServiceUnavailable)
		case "/page":
			fmt.Fprint(w, "<html>Sign in</html>")
		default:
			http.NotFound(w, r)
		}
	}
}

func secureStore(t *testing.T, clients tls.ClientAuthType) *httptest.Server {
	server := httptest.NewUnstartedServer(store(t))
	server.TLS, server.Config.ErrorLog = &tls.Config{ClientAuth: clients, MaxVersion: tls.VersionTLS12}, log.New(io.Discard, "", 0)
	server.StartTLS()
	t.Cleanup(server.Close)
	return server
}

func TestConnectSaysWhatFails(t *testing.T) {
	t.Chdir(t.TempDir())
	plain := httptest.NewServer(store(t))
	defer plain.Close()
	elsewhere := httptest.NewServer(http.RedirectHandler(plain.URL+"/login", http.StatusPermanentRedirect))
	defer elsewhere.Close()
	secure, mutual := secureStore(t, tls.NoClientCert), secureStore(t, tls.RequireAnyClientCert)
	err := os.WriteFile("ca", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: secure.Certificate().Raw}), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	drain := func(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) }
	carbon := listen(t, func(conn net.Conn) {
		if data, _ := io.ReadAll(conn); len(data) > 0 {
			t.Errorf("carbon got %q", data)
		}
	})
	silent, closing := listen(t, drain), listen(t, func(net.Conn) {})
	grpc := listen(t, func(conn net.Conn) {
		_, _ = conn.Read(make([]byte, 1))
		_, _ = io.WriteString(conn, "\x00\x00\x06\x04\x00\x00\x00\x00\x00\x00\x05\x00\x00\x40\x00") // its SETTINGS frame
		_ = conn.(*net.TCPConn).CloseWrite()
		drain(conn)
	})
	named := func(url, host string) string { return strings.Replace(url, "127.0.0.1", host, 1) + "/write" }
	const ca, brief, viaProxy = "ca_file = 'ca'", "timeout = '300ms'", ` \(through the proxy 127.0.0.1:\d+\)`

	cases := []struct{ kind, address, keys, want string }{
		{"prometheus", plain.URL + "/write", "", `ok: an empty request got 200 OK$`},
		{"json", plain.URL + "/write", "format = 'servicecontrol'", `ok: an empty request got 200 OK$`},
		{"otlp", plain.URL + "/login", "token = 'right'", `ok: an empty request got 200 OK$`},
		{"otlp", plain.URL, "", `the path fails: .*404.*; cure: .*/api/v1/otlp/v1/metrics`},
		{"json", plain.URL + "/strict", "", `ok: an empty request got 400 Bad Request, saying "no series"; if the server only wants points`},
		{"otlp", plain.URL + "/no-certificate", "", `TLS fails: .*; cure: set cert_file and key_file`},
		{"prometheus", plain.URL + "/proxy", "", `the server fails: .*Too Large.*; cure: a proxy or a web server answered`},
		{"otlp", plain.URL + "/moved", "", `the path fails: .*301.* \(a redirect to "http://127.0.0.1:\d+/write", which is not followed\); cure`},
		{"otlp", plain.URL + "/loop", "", `the path fails: .*307.*; cure: the redirects do not end`},
		{"otlp", elsewhere.URL, "token = 'right'", `the login fails: .*401.* \(after a redirect to "http://127.0.0.1:\d+/login", another server, which gets no login`},
		{"json", plain.URL + "/login", "token = 'right'", `ok: `},
		{"json", plain.URL + "/login", "token = 'hunter2'", `the login fails: the server answered 401 \w+: "not Bearer \*\*\*"; cure: check the login`},
		{"json", plain.URL + "/login", "token_file = 'none'", `the login fails: cannot read the token_file none`},
		{"prometheus", plain.URL + "/hunter2", "", `the path fails: .*404.*; cure: .*/api/v1/write`},
		{"prometheus", plain.URL + "/page", "", `the path fails: the server answered with a web page`},
		{"json", plain.URL + "/busy", "", `the server fails: the server answered 503 Service Unavailable: ""$`},
		{"json", "http://" + ports.TCP(t).String(), "", `the connection fails: .*; cure: nothing listens there`},
		{"json", "http://" + silent, brief, `the connection fails: timed out while `},
		{"prometheus", "http://" + grpc, "", `the connection fails: .*; cure: this port speaks gRPC`},
		{"json", "http://direct.test/in", "", `the name fails: .*no such host; cure: check the spelling`},

		{"json", secure.URL + "/write", ca, `ok: `},
		{"json", secure.URL + "/write", "", `TLS fails: .*; cure: set ca_file`},
		{"json", named(secure.URL, "other.test"), ca, `TLS fails: .*; cure: use a host name`},
		{"json", mutual.URL + "/write", ca, `TLS fails: .*; cure: .*cert_file and key_file`},
		{"json", "http://" + secure.Listener.Addr().String(), "", `TLS fails: .*; cure: this port needs TLS`},
		{"json", "https://" + plain.Listener.Addr().String(), "", `TLS fails: .*; cure: this port has no TLS`},

		{"json", named(plain.URL, "store.test"), "", `ok: an empty request got 200 OK` + viaProxy + `$`},
		{"json", named(secure.URL, "example.com"), ca, `ok: an empty request got 200 OK` + viaProxy + `$`}, // the name in httptest's certificate
		{"json", named(secure.URL, "blocked.test"), "", `the proxy fails: the proxy answered 403 Forbidden` + viaProxy + `; cure: .*NO_PROXY`},
		{"json", named(secure.URL, "staff.test"), "", `the proxy fails: .*407.*; cure: put the proxy's user`},
		{"json", named(plain.URL, "staff.test"), "", `the proxy fails: .*407.*; cure: put the proxy's user`},

		{"graphite", carbon, "", `ok: connected$`},
		{"graphite", closing, "", `the connection fails: the receiver closed it at once`},
		{"graphite", "carbon.test:2003", "", `the name fails: .*no such host`},
		{"graphite", "-", "", `ok: there is nothing to try$`},
		{"json", "out.jsonl", "", `ok: the file can be written$`},
		{"json", "none/out.jsonl", "", `the file fails: cannot write to none/out.jsonl`},
		{"scrape", "127.0.0.1:0", "", `ok: the address is free$`},
		{"scrape", silent, "", `ok: the address is in use`},
		{"scrape", "page.test:9102", "", `the name fails: `},
	}
	var text string
	for _, c := range cases {
		text += fmt.Sprintf("[[sink]]\ntype = '%s'\naddress = '%s'\n%s\n", c.kind, c.address, c.keys)
	}
	text += fmt.Sprintf("[[sink]]\ntype = 'graphite'\nroute = 'carbon_ch'\naddresses = ['%s:a', '%s:b']", carbon, closing)
	attempts := Connect(t.Context(), testkit.Settings(t, text))
	for i, c := range cases {
		got := attempts[i].String()
		isRight := regexp.MustCompile(fmt.Sprintf(`^sink %d, %s [^;]*?: %s`, i+1, c.kind, c.want)).MatchString(got)
		if !isRight || strings.Contains(got, "hunter") || strings.Contains(got, "proxyword") {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
	want := fmt.Sprintf("[sink %[1]d, graphite to %[2]s:a: ok: connected sink %[1]d, graphite to %[3]s:b: the connection fails: "+
		"the receiver closed it at once; cure: if it is a proxy, check its backend]", len(cases)+1, carbon, closing)
	if got := fmt.Sprint(attempts[len(cases):]); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if _, err := os.Stat("out.jsonl"); err == nil {
		t.Error("a probe has made the sink's file")
	}
}

// A manualDeadline passes when its channel is closed, however slow the machine is.
type manualDeadline chan struct{}

func (d manualDeadline) Deadline() (time.Time, bool) { return time.Time{}, false }
func (d manualDeadline) Done() <-chan struct{}       { return d }
func (d manualDeadline) Value(any) any               { return nil }

func (d manualDeadline) Err() error {
	select {
	case <-d:
		return context.DeadlineExceeded
	default:
		return nil
	}
}

func TestATimeoutNamesItsStep(t *testing.T) {
	for scheme, want := range map[string]string{
		"http":  `: the connection fails: timed out while waiting for the answer; cure: .*or raise timeout$`,
		"https": `: TLS fails: timed out while waiting for the TLS handshake`,
	} {
		deadline := make(manualDeadline)
		silent := listen(t, func(conn net.Conn) {
			_, _ = conn.Read(make([]byte, 1))
			close(deadline)
			_, _ = io.Copy(io.Discard, conn)
		})
		settings := testkit.Settings(t, fmt.Sprintf("[[sink]]\ntype = 'json'\naddress = '%s://%s'", scheme, silent))
		got := Connect(deadline, settings)[0].String()
		if !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
