package httpapi

import (
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"weir/internal/httpapi/serving"
)

// guard keeps out other sites' pages, and whoever lacks the token if there is one.
func (s *Server) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'self'")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Referrer-Policy", "no-referrer")
		h.Set("Cache-Control", "no-store")
		isLoopback, isAddress := classifyHost(r.Host)
		switch token := s.agent.Token(); {
		case isCrossSite(r):
			s.refuseAtGuard(w, r, &statusError{http.StatusForbidden, "another site's page may not use this API"})
		case token == "" && !isLoopback:
			// A site can point its own name at 127.0.0.1, and its pages are then of the same origin.
			s.refuseAtGuard(w, r, &statusError{http.StatusForbidden, "the Host header must be localhost or a loopback address, unless http_token is set"})
		case token == "" || serving.HasToken(r, token):
			next.ServeHTTP(w, r)
		case r.URL.Path == "/healthz" && (isLoopback || isAddress):
			s.writeHealth(w, false) // probes carry no token
		case r.URL.Path == "/livez" && (isLoopback || isAddress):
			s.writeLiveness(w, false)
		default:
			h.Set("WWW-Authenticate", serving.Challenge)
			s.refuseAtGuard(w, r, &statusError{http.StatusUnauthorized, "give http_token as a bearer token, or as the password of any user"})
		}
	})
}

func classifyHost(header string) (isLoopback, isAddress bool) {
	host, _, err := net.SplitHostPort(header)
	if err != nil {
		host = strings.Trim(header, "[]")
	}
	ip, err := netip.ParseAddr(host)
	// No browser leaves the header out.
	return header == "" || ip.IsLoopback() || strings.EqualFold(strings.TrimSuffix(host, "."), "localhost"), err == nil
}

// isCrossSite reads https://www.w3.org/TR/fetch-metadata/#sec-fetch-site-header, or else Origin.
func isCrossSite(r *http.Request) bool {
	switch r.Header.Get("Sec-Fetch-Site") {
	case "same-origin": // also behind a proxy that changes Host
		return false
	case "", "none":
		origin := r.Header.Get("Origin")
		u, err := url.Parse(origin)
		return origin != "" && (err != nil || u.Host == "" || !strings.EqualFold(u.Host, r.Host))
	}
	// A link to the page may be followed from anywhere.
	return r.Method != http.MethodGet || r.URL.Path != "/" || r.Header.Get("Sec-Fetch-Dest") != "document"
}
