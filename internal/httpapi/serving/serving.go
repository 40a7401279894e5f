// Package serving has what the agent's HTTP servers share: the check of a token,
// the limit on connections and the log.
package serving

import (
	"crypto/sha256"
	"crypto/subtle"
	"log"
	"log/slog"
	"net/http"
	"strings"
)

// Challenge is the header WWW-Authenticate that makes a browser ask for the token.
const Challenge = `Basic realm="Weir", charset="UTF-8"`

// HasToken reports whether a request has a token, as a bearer token or as the password of any user.
func HasToken(r *http.Request, token string) bool {
	_, given, _ := r.BasicAuth()
	if scheme, rest, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		given = strings.TrimSpace(rest)
	}
	// Digests have one length, so the time taken tells nothing.
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1
}

// ErrorLog gives net/http's errors one message, so that they share one rate limit.
func ErrorLog(to *slog.Logger) *log.Logger { return log.New(errorLogWriter{to}, "", 0) }

type errorLogWriter struct{ log *slog.Logger }

func (c errorLogWriter) Write(text []byte) (int, error) {
	c.log.Warn("the HTTP server has trouble", "error", strings.TrimSpace(string(text)))
	return len(text), nil
}
