package prometheus

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"weir/internal/config"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/prometheus/protocol"
	"weir/internal/sinks/prometheus/totals"
)

// The words of the key histograms.
const (
	nativeHistograms  = "native"
	classicHistograms = "classic"
)

// The words of the key naming.
const (
	uniqueNaming       = "unique"
	conventionalNaming = "conventional"
)

// Keys implements kind.Kind.
func (Kind) Keys() []string {
	return config.HTTPKeys("naming", "histograms", "buckets", "totals_size", "max_buckets", "max_labels", "max_label_length")
}

// SetDefaults implements kind.Kind. The buckets are those of Prometheus's client libraries, in seconds.
func (Kind) SetDefaults(s *config.Sink) {
	s.Naming, s.Histograms = uniqueNaming, nativeHistograms
	s.Buckets = []float64{0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10}
	s.TotalsSize = config.Auto
}

// Check implements kind.Kind.
func (Kind) Check(c config.SinkChecker, s *config.Sink) {
	c.URL(s, `a remote-write receiver, such as "http://localhost:9090/api/v1/write"`)
	for name := range s.Headers {
		if key := http.CanonicalHeaderKey(name); key == "User-Agent" || key == protocol.VersionHeader {
			c.Addf("headers", "the header %s is the sink's to set", key)
		}
	}
	c.Word("naming", s.Naming, uniqueNaming, conventionalNaming)
	c.Word("histograms", s.Histograms, nativeHistograms, classicHistograms)
	c.Size("totals_size", s.TotalsSize, 64<<10)
	c.Buckets(s)
	c.LabelLimits(s)
	if s.MaxBuckets < 0 {
		c.Addf("max_buckets", "must be a number of buckets, such as 160, or 0 for no limit")
	}
}

// AdviseOnAgent implements kind.Adviser. A centre sends its own figures at once,
// and the fleet's series only after the wait.
func (Kind) AdviseOnAgent(cfg config.Config) []kind.Warning {
	if time.Duration(cfg.Fleet.Wait) <= totals.MaxAge {
		return nil
	}
	err := fmt.Errorf("a wait of over %.0f minutes may lose the fleet's samples, since Prometheus refuses those an hour behind its newest", totals.MaxAge.Minutes())
	return []kind.Warning{{Key: []any{"fleet", "wait"}, Err: err}}
}

// AdviseOnSink implements kind.Adviser. Without a path, every request is refused for good.
func (Kind) AdviseOnSink(s config.Sink) []kind.Warning {
	u, err := url.Parse(s.Address)
	switch {
	case err != nil:
		return nil
	case u.Path == "" || u.Path == "/":
		err = errors.New("the URL has no path; Prometheus and VictoriaMetrics take /api/v1/write, Mimir /api/v1/push and Thanos /api/v1/receive")
	case strings.HasSuffix(u.Path, "/v1/metrics"):
		// An empty request is valid in both protocols, so a probe may pass.
		err = errors.New(`the URL has OTLP's path; if the store expects that there, set type = "otlp"`)
	default:
		return nil
	}
	return []kind.Warning{{Key: []any{"address"}, Err: err}}
}
