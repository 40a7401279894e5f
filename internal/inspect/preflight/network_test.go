package preflight

import (
	"context"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"os"
	"strings"
	"testing"
)

// TestMain keeps every name from the machine's resolver and proxy. Go reads the proxy's variables once a process.
func TestMain(m *testing.M) {
	dns, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	go denyNames(dns)
	net.DefaultResolver = &net.Resolver{PreferGo: true, Dial: func(ctx context.Context, _, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "udp", dns.LocalAddr().String())
	}}
	proxy := httptest.NewServer(http.HandlerFunc(serveProxy))
	defer proxy.Close()
	address := strings.Replace(proxy.URL, "//", "//me:proxyword@", 1)
	for name, value := range map[string]string{"HTTP_PROXY": address, "HTTPS_PROXY": address, "NO_PROXY": "direct.test"} {
		_ = os.Setenv(name, value)
	}
	m.Run()
}

// denyNames answers each query with NXDOMAIN.
func denyNames(conn net.PacketConn) {
	packet := make([]byte, 1500)
	for {
		n, from, err := conn.ReadFrom(packet)
		if err != nil {
			return
		}
		packet[2], packet[3] = 0x81, 0x83
		_, _ = conn.WriteTo(packet[:n], from)
	}
}

// serveProxy takes every host for 127.0.0.1, but for two that it refuses.
func serveProxy(w http.ResponseWriter, r *http.Request) {
	target := "127.0.0.1:" + r.URL.Port()
	switch {
	case r.Header.Get("Proxy-Authorization") != "Basic bWU6cHJveHl3b3Jk", r.URL.Hostname() == "staff.test":
		w.WriteHeader(http.StatusProxyAuthRequired)
	case r.URL.Hostname() == "blocked.test":
		w.WriteHeader(http.StatusForbidden)
	case r.Method == http.MethodConnect:
		tunnel(w, target)
	default:
		forward := httputil.ReverseProxy{Rewrite: func(p *httputil.ProxyRequest) { p.Out.URL.Host = target }}
		forward.ServeHTTP(w, r)
	}
}

func tunnel(w http.ResponseWriter, target string) {
	server, err := net.Dial("tcp", target)
	if err != nil {
		w.WriteHeader(http.StatusBadGateway)
		return
	}
	defer server.Close()
	client, _, err := http.NewResponseController(w).Hijack()
	if err != nil {
		return
	}
	defer client.Close()
	_, _ = io.WriteString(client, "HTTP/1.1 200 OK\r\n\r\n")
	go func() { _, _ = io.Copy(client, server) }()
	_, _ = io.Copy(server, client)
}

// listen serves each connection with handle, and returns the address.
func listen(t *testing.T, handle func(net.Conn)) string {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.Close() })
	go func() {
		for {
			conn, err := l.Accept()
			if err != nil {
				return
			}
			go func() {
				defer conn.Close()
				handle(conn)
			}()
		}
	}()
	return l.Addr().String()
}
