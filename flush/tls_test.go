package flush

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func writePEM(t *testing.T, kind string, der []byte) string {
	path := filepath.Join(t.TempDir(), "file.pem")
	must(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
	return path
}

// clientCertificate returns the files of a new certificate, and a pool that trusts it.
func clientCertificate(t *testing.T) (certFile, keyFile string, pool *x509.CertPool) {
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	certificate, err := x509.ParseCertificate(der)
	must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	pool = x509.NewCertPool()
	pool.AddCert(certificate)
	return writePEM(t, "CERTIFICATE", der), writePEM(t, "PRIVATE KEY", key), pool
}

func TestTLS(t *testing.T) {
	cert, key, pool := clientCertificate(t)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if len(r.TLS.VerifiedChains) == 0 {
			w.WriteHeader(http.StatusForbidden)
		}
	}))
	server.TLS = &tls.Config{ClientAuth: tls.VerifyClientCertIfGiven, ClientCAs: pool}
	server.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	server.StartTLS()
	defer server.Close()
	ca := writePEM(t, "CERTIFICATE", server.Certificate().Raw)

	must(t, postWith(t.Context(), server.URL, HTTPOptions{CAFile: ca, CertFile: cert, KeyFile: key}))
	for want, o := range map[string]HTTPOptions{
		"403":                     {CAFile: ca},
		"failed to verify":        {CAFile: cert, CertFile: cert, KeyFile: key},
		"cannot read the CA file": {CAFile: ca + ".missing"},
		"has no certificate":      {CAFile: key},
		"needs both":              {CertFile: cert},
		"cannot load the client":  {CertFile: ca, KeyFile: key},
	} {
		if err := postWith(t.Context(), server.URL, o); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
