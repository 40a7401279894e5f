package otlp

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"weir/internal/config"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/posting"
	"weir/internal/text/header"
	"weir/internal/text/suggest"
)

// OpenTelemetry's variables give the defaults of a sink. One that a written key replaces is not read.
// No message shows a value that may be a secret.
// See https://opentelemetry.io/docs/specs/otel/protocol/exporter/#configuration-options

const generalPrefix, metricsPrefix = "OTEL_EXPORTER_OTLP_", "OTEL_EXPORTER_OTLP_METRICS_"

// A variable with an empty value is not set.
type variable struct{ name, value string }

func lookUp(name string) variable { return variable{name, strings.TrimSpace(os.Getenv(name))} }

// exporterVariable returns the variable for metrics, or else the one for all signals.
func exporterVariable(suffix string) variable {
	v := lookUp(metricsPrefix + suffix)
	if v.value == "" {
		return lookUp(generalPrefix + suffix)
	}
	return v
}

// use passes a variable that is set to take, and reports an error under a key.
func (v variable) use(c config.SinkChecker, key string, take func(value string) error) {
	if v.value == "" {
		return
	}
	err := take(v.value)
	if err != nil {
		c.Addf(key, "the variable %s: %v", v.name, err)
	}
}

func takeEnvironment(c config.SinkChecker, s *config.Sink) {
	if s.Address == "" && !c.IsWritten("address") {
		// The protocol is that of the variables' endpoint, so it says nothing about another address.
		exporterVariable("PROTOCOL").use(c, "type", checkProtocol)
		s.Address = defaultEndpoint
		endpoint := exporterVariable("ENDPOINT")
		endpoint.use(c, "address", func(string) error { return takeEndpoint(s, endpoint) })
	}
	asDefault := func(key string, v variable, take func(string) error) {
		if !c.IsWritten(key) {
			v.use(c, key, take)
		}
	}
	asDefault("gzip", exporterVariable("COMPRESSION"), oneOf(&s.Gzip, map[string]bool{"gzip": true, "none": false}))
	asDefault("timeout", exporterVariable("TIMEOUT"), func(text string) error { return takeTimeout(s, text) })
	asDefault("temporality", lookUp(metricsPrefix+"TEMPORALITY_PREFERENCE"),
		oneOf(&s.Temporality, map[string]string{cumulative: cumulative, delta: delta, "lowmemory": delta}))
	asDefault("histograms", lookUp(metricsPrefix+"DEFAULT_HISTOGRAM_AGGREGATION"), oneOf(&s.Histograms,
		map[string]string{"explicit_bucket_histogram": explicitHistograms, "base2_exponential_bucket_histogram": exponentialHistograms}))
	exporterVariable("HEADERS").use(c, "headers", func(list string) error { return takeHeaders(s, list) })
	// Each of these only fills in what is missing, so the first wins.
	lookUp("OTEL_SERVICE_NAME").use(c, "resource", func(name string) error { return takeResource(s, serviceName+"="+url.PathEscape(name)) })
	lookUp("OTEL_RESOURCE_ATTRIBUTES").use(c, "resource", func(list string) error { return takeResource(s, list) })
}

func checkProtocol(protocol string) error {
	if strings.EqualFold(protocol, "http/protobuf") {
		return nil
	}
	return fmt.Errorf("%s is not supported; set %sPROTOCOL=http/protobuf, and use the receiver's HTTP port, usually 4318", config.Quote(protocol), metricsPrefix)
}

func takeEndpoint(s *config.Sink, v variable) error {
	u, err := url.Parse(v.value)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" {
		return fmt.Errorf("must be an http(s) URL, such as %s", defaultEndpoint)
	}
	_, err = strconv.ParseUint(cmp.Or(u.Port(), "80"), 10, 16)
	if err != nil {
		return errors.New("the URL's port must be at most 65535")
	}
	if !strings.HasPrefix(v.name, metricsPrefix) {
		u = u.JoinPath(metricsPath)
	}
	s.Address = u.String()
	return nil
}

func takeTimeout(s *config.Sink, text string) error {
	milliseconds, err := strconv.ParseInt(text, 10, 32)
	if err != nil || milliseconds <= 0 {
		return fmt.Errorf("must be a number of milliseconds above 0, not %s", config.Quote(text))
	}
	s.Timeout = config.Duration(time.Duration(milliseconds) * time.Millisecond)
	return nil
}

// oneOf returns a function that sets a setting to the meaning of a word, in any case.
func oneOf[T any](setting *T, meanings map[string]T) func(word string) error {
	return func(word string) error {
		meaning, ok := meanings[strings.ToLower(word)]
		if !ok {
			return fmt.Errorf("must be %s, not %s", suggest.OneOf(slices.Sorted(maps.Keys(meanings))), config.Quote(word))
		}
		*setting = meaning
		return nil
	}
}

func takeHeaders(s *config.Sink, list string) error {
	headers, err := parsePairs(list)
	if err != nil {
		return err
	}
	_, err = header.Parse(headers)
	err = cmp.Or(err, checkUserAgent(headers))
	if err != nil {
		return err
	}
	written := slices.Collect(maps.Keys(s.Headers))
	if hasLogin(s) {
		written = append(written, "Authorization")
	}
	for _, key := range written {
		maps.DeleteFunc(headers, func(name, _ string) bool { return strings.EqualFold(name, key) })
	}
	maps.Copy(headers, s.Headers)
	s.Headers = headers
	return nil
}

func hasLogin(s *config.Sink) bool {
	u, err := url.Parse(s.Address)
	return kind.Login(*s) != (posting.Login{}) || err == nil && u.User != nil
}

func takeResource(s *config.Sink, list string) error {
	attributes, err := parsePairs(list)
	if err != nil {
		return err
	}
	err = checkResource(attributes)
	if err != nil {
		return err
	}
	maps.Copy(attributes, s.Resource)
	s.Resource = attributes
	return nil
}

// parsePairs reads "key=value,key=value", which is percent-encoded: https://www.w3.org/TR/baggage/#header-content
func parsePairs(list string) (map[string]string, error) {
	pairs := map[string]string{}
	for i, pair := range strings.Split(list, ",") {
		if strings.TrimSpace(pair) == "" {
			continue
		}
		key, value, hasValue := strings.Cut(pair, "=")
		key, keyErr := url.PathUnescape(strings.TrimSpace(key))
		value, valueErr := url.PathUnescape(strings.TrimSpace(value))
		if !hasValue || key == "" || keyErr != nil || valueErr != nil {
			return nil, fmt.Errorf("item %d must be key=value, with %%2C for a comma and %%25 for a percent sign", i+1)
		}
		pairs[key] = value
	}
	return pairs, nil
}

// takeCertificates applies only to an https address, which a flag may have given since the first check.
func takeCertificates(c config.SinkChecker, s *config.Sink) {
	if !strings.HasPrefix(strings.ToLower(s.Address), "https://") {
		return
	}
	file := func(setting *string) func(string) error {
		return func(path string) error {
			*setting = path
			_, err := os.Stat(path)
			if err != nil {
				return fmt.Errorf("must be the path of a PEM file: %w", errors.Unwrap(err)) // the value may be a key itself
			}
			return nil
		}
	}
	if s.CAFile == "" {
		exporterVariable("CERTIFICATE").use(c, "ca_file", file(&s.CAFile))
	}
	if s.CertFile != "" || s.KeyFile != "" {
		return
	}
	certificate, key := exporterVariable("CLIENT_CERTIFICATE"), exporterVariable("CLIENT_KEY")
	if (certificate.value == "") != (key.value == "") {
		c.Addf("cert_file", "the variables %s and %s must be set together", certificate.name, key.name)
		return
	}
	certificate.use(c, "cert_file", file(&s.CertFile))
	key.use(c, "key_file", file(&s.KeyFile))
}
