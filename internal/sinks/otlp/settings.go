package otlp

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"unicode/utf8"

	"weir/internal/config"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/labellimit"
	"weir/internal/sinks/otlp/streams"
)

// The words of the keys temporality and histograms.
const (
	cumulative, delta                         = "cumulative", "delta"
	exponentialHistograms, explicitHistograms = "exponential", "explicit"
)

const (
	defaultEndpoint = "http://localhost:4318"
	metricsPath     = "/v1/metrics"
	serviceName     = "service.name"

	// With these limits, the largest point fits in the smallest request.
	leastBuckets, mostBuckets = 8, 2048
	leastRequest, mostRequest = 128 << 10, 1 << 20
	maxResourceAttributes     = 128
	maxResourceBytes          = 8 << 10
)

// Keys implements kind.Kind.
func (Kind) Keys() []string {
	return config.HTTPKeys("temporality", "monotonic", "histograms", "max_buckets", "buckets", "resource", "max_request",
		"totals_size", "max_labels", "max_label_length", "gzip")
}

// WantsTextAsSent makes names.as_sent the default, unless another kind of sink needs safe names.
func (Kind) WantsTextAsSent() {}

// SetDefaults implements kind.Kind. The buckets are those of OpenTelemetry's SDKs, and a request is
// under Datadog's 500 KB. The address is left for Check, since the environment may give it.
func (Kind) SetDefaults(s *config.Sink) {
	s.Address, s.Temporality, s.Histograms = "", cumulative, exponentialHistograms
	s.Monotonic = true
	s.MaxBuckets, s.MaxRequest, s.TotalsSize, s.Gzip = 160, 480<<10, config.Auto, true
	s.Buckets = []float64{0, 5, 10, 25, 50, 75, 100, 250, 500, 750, 1000, 2500, 5000, 7500, 10000}
}

// Check implements kind.Kind.
func (Kind) Check(c config.SinkChecker, s *config.Sink) {
	if c.IsFirstCheck(s) {
		takeEnvironment(c, s)
	}
	s.Address = withDefaultPath(s.Address)
	takeCertificates(c, s)
	c.URL(s, `an OTLP/HTTP receiver, such as "http://localhost:4318"`)
	c.Add("headers", checkUserAgent(s.Headers))
	c.Word("temporality", s.Temporality, cumulative, delta)
	c.Word("histograms", s.Histograms, exponentialHistograms, explicitHistograms)
	if s.MaxBuckets < leastBuckets || s.MaxBuckets > mostBuckets {
		c.Addf("max_buckets", "must be from %d to %d", leastBuckets, mostBuckets)
	}
	if s.MaxRequest < leastRequest || s.MaxRequest > mostRequest {
		c.Addf("max_request", "must be from %v to %v", config.Size(leastRequest), config.Size(mostRequest))
	}
	c.Add("resource", checkResource(s.Resource))
	c.Size("totals_size", s.TotalsSize, 64<<10)
	c.Buckets(s)
	if c.IsWritten("buckets") && !c.IsWritten("histograms") && s.Histograms == exponentialHistograms {
		c.Addf("buckets", "has no effect without histograms = %q", explicitHistograms)
	}
	c.LabelLimits(s)
	checkRoomForLabels(c, s)
}

// checkRoomForLabels refuses limits that the resource alone is past, which would leave out every series.
func checkRoomForLabels(c config.SinkChecker, s *config.Sink) {
	setup := kind.Setup{Sink: *s, Hostname: "host"} // which is not known yet
	size := streams.SharedLabels(resourceOf(setup))
	size.AddName("", true)
	if !(labellimit.Limits{MaxLabels: s.MaxLabels}).Fits(size) {
		c.Addf("max_labels", "must be at least %d, since the name, a bucket's bound, the scope and the resource are labels too", size.Labels())
	}
	if !(labellimit.Limits{MaxLength: s.MaxLabelLength}).Fits(size) {
		c.Addf("max_label_length", "is too short for an attribute of the resource, so every series would be left out")
	}
}

// withDefaultPath leaves alone an address that is no URL, for the check that follows to refuse.
func withDefaultPath(address string) string {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || strings.Trim(u.Path, "/") != "" {
		return address
	}
	u.Path = metricsPath
	return u.String()
}

func checkUserAgent(headers map[string]string) error {
	for name := range headers {
		if http.CanonicalHeaderKey(name) == "User-Agent" {
			return errors.New("the header User-Agent is the sink's to set")
		}
	}
	return nil
}

func checkResource(attributes map[string]string) error {
	bytes := 0
	for key, value := range attributes {
		if key == "" || !utf8.ValidString(key) || !utf8.ValidString(value) {
			return errors.New("each attribute needs a key, and must be valid UTF-8")
		}
		bytes += len(key) + len(value)
	}
	if len(attributes) > maxResourceAttributes || bytes > maxResourceBytes {
		return fmt.Errorf("the limit is %d attributes, of %v in all", maxResourceAttributes, config.Size(maxResourceBytes))
	}
	return nil
}
