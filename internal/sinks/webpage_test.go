package sinks

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"weir/internal/sinks/kind"
)

func TestAWebPageIsNoDeliveryToAStore(t *testing.T) {
	for _, c := range []struct {
		contentType, body string
		isPage            bool
	}{
		{"text/html; charset=utf-8", "<!DOCTYPE html><title>Sign in</title>", true},
		{"Text/HTML", "\ufeff<meta charset=utf-8>Sign in", true},
		{"application/xhtml+xml", `<?xml version="1.0"?><html/>`, true},
		{"application/octet-stream", "\n<html>It works</html>", true},
		{"text/html", "", false},
		{"text/html", "OK", false},
		{"text/html", "<p>OK</p>", false},
		{"text/plain", "OK", false},
		{"application/json", `{"partialSuccess":{}}`, false},
		{"application/x-protobuf", "\x0a\x00", false},
		{"application/x-protobuf", "\n<\x1a\x3a" + strings.Repeat("x", 58), false}, // a field of 60 bytes starts like a tag
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", c.contentType)
			_, _ = io.WriteString(w, c.body)
		}))
		for sinkType, path := range map[string]string{"otlp": "/v1/metrics", "prometheus": "/api/v1/write", "json": ""} {
			sendErr, probeErr := sendAndProbe(t, sinkType, server.URL+"/in")
			for _, err := range []error{sendErr, probeErr} {
				text := fmt.Sprint(err)
				isFailure := strings.HasPrefix(text, "the server answered with a web page; cure: ") && strings.Contains(text, path)
				if mustFail := c.isPage && sinkType != "json"; isFailure != mustFail || err != nil && !mustFail {
					t.Errorf("%s: %q as %s gives %v", sinkType, c.body, c.contentType, err)
				}
			}
		}
		server.Close()
	}
}

func sendAndProbe(t *testing.T, sinkType, address string) (sendErr, probeErr error) {
	cfg := settings(t, fmt.Sprintf("[[sink]]\ntype = %q\naddress = %q", sinkType, address))
	setup := kind.Setup{Sink: cfg.Sinks[0], Agent: cfg}
	transport, _, err := kind.Of(setup.Sink).(kind.Pusher).OpenTransport(setup)
	if err != nil {
		t.Fatal(err)
	}
	defer transport.Close()
	_, probeErr = kind.Of(setup.Sink).(kind.Prober).Probes(setup)[0].Run(t.Context())
	return transport.Send(t.Context(), []byte("points")), probeErr
}
