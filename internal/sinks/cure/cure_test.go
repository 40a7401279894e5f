package cure

import (
	"io"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestStoresAnswers(t *testing.T) {
	for _, c := range []struct {
		protocol      Protocol
		status        int
		message, want string // a piece of the cure
		holds         bool
	}{
		{RemoteWrite, 500, "native histograms are disabled\n", `histograms = "classic"`, false},
		{RemoteWrite, 404, "remote write receiver needs to be enabled with --web.enable-remote-write-receiver\n", "with --web.enable-remote-write-receiver", false},
		{OTLP, 404, "otlp write receiver needs to be enabled with --web.enable-otlp-receiver\n", "with --web.enable-otlp-receiver", false},
		{RemoteWrite, 400, `unsupported path requested: "/x"`, "/api/v1/write", true},
		{OTLP, 400, `remoteAddr: "127.0.0.1:5"; requestURI: /x; unsupported path requested: "/x"`, "/opentelemetry/v1/metrics", true},
		{RemoteWrite, 400, `unsupported compression: snappy. Only "gzip" or no compression supported`, `type = "otlp"`, true},
		{RemoteWrite, 400, "cannot decode OpenTelemetry protocol data: cannot unmarshal request from 154 bytes", `type = "otlp"`, true},
		{OTLP, 415, "gzip encoding (compression) is not accepted by this server; only snappy is acceptable", `type = "prometheus"`, true},
		{OTLP, 400, "cannot read prometheus remote_write data from client in 0 seconds: cannot decompress", `type = "prometheus"`, true},
		{OTLP, 405, "Method Not Allowed", "/v1/metrics", false},
		{JSON, 400, "Client sent an HTTP request to an HTTPS server.\n", "https://", true},
		{OTLP, 400, "<html>\r\n<head><title>400 The plain HTTP request was sent to HTTPS port</title></head>", "https://", true},
		{OTLP, 500, `invalid temporality and type combination for metric "a"`, `temporality = "cumulative"`, false},
		{OTLP, 200, "Payload validation failed: OTLP metrics intake does not accept cumulative histogram metrics", `temporality = "delta"`, false},
		{OTLP, 400, "UNSUPPORTED_METRIC_TYPE_MONOTONIC_CUMULATIVE_SUM", `temporality = "delta"`, false},
		{RemoteWrite, 400, "received a series whose number of labels exceeds the limit (err-mimir-max-label-names-per-series).", "max_labels", false},
		{OTLP, 400, "(err-mimir-label-value-too-long).", "max_label_length", false},
		{RemoteWrite, 400, "(err-mimir-max-native-histogram-buckets).", "max_buckets", false},
		{RemoteWrite, 401, "no org id\n", "X-Scope-OrgID", false},
		{RemoteWrite, 400, "out of order sample\n", "hostname", false},
		{OTLP, 400, "out of bounds: timestamp is too far in the future", "clock of this machine", false},
		{RemoteWrite, 400, "too old sample", "out_of_order_time_window", false},
		{RemoteWrite, 429, "tenant is above active series limit", "limit on series", false},
		{RemoteWrite, 400, "per-user series limit of 150000 exceeded (err-mimir-max-series-per-user).", "limit on series", false},
		{OTLP, 500, `normalization for metric "日本" resulted in empty name`, "translation_strategy", false},
		{OTLP, 500, `normalization for label name "日本" resulted in invalid name "__"`, "translation_strategy", false},
		{OTLP, 429, "", "rate limit", false},
		{OTLP, 413, "", "max_request", false},
		{OTLP, 400, "too big data size exceeding -opentelemetry.maxRequestSize=100 bytes", "max_request", false},

		{RemoteWrite, 413, "", "", false},
		{JSON, 400, "out of order sample", "", false},
		{0, 404, "", "", false},
		{RemoteWrite, 400, `invalid label {error="unsupported path requested: x"}`, "", false},
	} {
		got := For(c.protocol).OfAnswer(c.status, "text/plain", c.message)
		if !strings.Contains(got.Text, c.want) || (got.Text == "") != (c.want == "") || got.HoldsBacklog != c.holds {
			t.Errorf("%d %q gives %+v, want %q", c.status, c.message, got, c.want)
		}
	}
}

func TestAClosedConnectionIsExplained(t *testing.T) {
	got := For(OTLP).OfError(io.EOF)
	if got.Part != Connection || !strings.HasPrefix(got.Text, "the server closed the connection") {
		t.Errorf("the cure is %+v", got)
	}
}

func TestTheLatestCureIsLoggedOnceAndExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		l := &Latest{Log: slog.New(slog.NewTextHandler(&log, nil))}
		l.Note(Cure{Text: "less"}, false)
		l.Note(Cure{Text: "less"}, false)
		l.Note(Cure{}, false)
		if l.Text() != "less" || strings.Count(log.String(), "\n") != 1 {
			t.Errorf("the cure is %q, and the log %q", l.Text(), &log)
		}
		time.Sleep(shownFor)
		if l.Text() != "" {
			t.Errorf("the cure is still %q", l.Text())
		}
	})
}
