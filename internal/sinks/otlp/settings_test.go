package otlp_test

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"weir/internal/config"
	"weir/internal/sinks/kind/kindtest"
	"weir/internal/sinks/registry"
)

const table = "[[sink]]\ntype = 'otlp'\n"

// setVariables takes NAME=value, where a NAME that does not start with OTEL is that of the exporter.
func setVariables(t *testing.T, variables ...string) {
	for _, v := range variables {
		name, value, _ := strings.Cut(v, "=")
		if !strings.HasPrefix(name, "OTEL") {
			name = "OTEL_EXPORTER_OTLP_" + name
		}
		t.Setenv(name, value)
	}
}

func summary(cfg config.Config, err error) string {
	if err != nil {
		return err.Error()
	}
	s := cfg.Sinks[0]
	return fmt.Sprint(s.Type, " ", s.Address, " ", s.Temporality, " ", s.Histograms, " ", s.Gzip, " ", time.Duration(s.Timeout), " ", s.Headers, s.Resource)
}

func TestTheEnvironmentGivesDefaults(t *testing.T) {
	const plain = " cumulative exponential true 10s map[] map[]"
	all := []string{
		"ENDPOINT=http://a/otlp/", "COMPRESSION=none", "TIMEOUT=9", "METRICS_TIMEOUT=1500", "PROTOCOL=grpc", "METRICS_PROTOCOL=http/protobuf",
		"HEADERS=Authorization=Basic%20a+b==, x-key = ${1}", "METRICS_TEMPORALITY_PREFERENCE=LowMemory",
		"METRICS_DEFAULT_HISTOGRAM_AGGREGATION=explicit_bucket_histogram", "OTEL_RESOURCE_ATTRIBUTES=service.name=no,k=a%2Cb,", "OTEL_SERVICE_NAME=a,b%",
	}
	for _, c := range []struct {
		variables  []string
		keys, want string
	}{
		{nil, "", "otlp http://localhost:4318/v1/metrics" + plain},
		{nil, "address = 'https://a/?k=v'", "otlp https://a/v1/metrics?k=v" + plain},
		{[]string{"ENDPOINT=http://a", "METRICS_ENDPOINT=http://b/in"}, "", "otlp http://b/in" + plain},
		{all, "", "otlp http://a/otlp/v1/metrics delta explicit false 1.5s map[Authorization:Basic a+b== x-key:${1}] map[k:a,b service.name:a,b%]"},
		{
			all, "address = 'http://b'\ntemporality = 'cumulative'\nhistograms = 'exponential'\ngzip = true\ntimeout = '10s'\ntoken = 't'\n" +
				"headers = { X-Key = '2' }\nresource = { 'service.name' = '${OTEL_EXPORTER_OTLP_TIMEOUT}' }",
			"otlp http://b/v1/metrics cumulative exponential true 10s map[X-Key:2] map[k:a,b service.name:9]",
		},
		{[]string{"PROTOCOL=grpc", "ENDPOINT=a:4317"}, "address = 'http://b'", "otlp http://b/v1/metrics" + plain},
		{[]string{"HEADERS=authorization=x"}, "address = 'http://u:p@b'", "otlp http://u:p@b/v1/metrics" + plain},
		{[]string{"COMPRESSION=zstd", "CERTIFICATE=missing"}, "gzip = true", "otlp http://localhost:4318/v1/metrics" + plain},
	} {
		t.Run("", func(t *testing.T) {
			setVariables(t, c.variables...)
			file := filepath.Join(t.TempDir(), "f")
			err := os.WriteFile(file, []byte(table+c.keys), 0o600)
			if err != nil {
				t.Fatal(err)
			}
			// A flag has the sink checked again.
			got := summary(config.FromArgs([]string{"-config", file, "-interval", "1s"}, io.Discard, registry.Kinds()))
			if got != c.want {
				t.Errorf("\n got %s\nwant %s", got, c.want)
			}
		})
	}
}

func TestOnlyTheFlagMakesASink(t *testing.T) {
	setVariables(t, "ENDPOINT=http://a", "METRICS_TEMPORALITY_PREFERENCE=delta", "CERTIFICATE=otlp.go", "CLIENT_CERTIFICATE=settings.go", "CLIENT_KEY=environment.go")
	cfg, err := config.FromArgs(nil, io.Discard, registry.Kinds())
	if err != nil || len(cfg.Sinks) != 1 || cfg.Sinks[0].Type != "graphite" {
		t.Errorf("without a flag: %s", summary(cfg, err))
	}
	cfg, err = config.FromArgs([]string{"-otlp", "https://b"}, io.Discard, registry.Kinds())
	if got := summary(cfg, err); got != "otlp https://b/v1/metrics delta exponential true 10s map[] map[]" {
		t.Fatalf("with the flag: %s", got)
	}
	if s := cfg.Sinks[0]; s.CAFile != "otlp.go" || s.CertFile != "settings.go" || s.KeyFile != "environment.go" {
		t.Errorf("the files are %q, %q and %q", s.CAFile, s.CertFile, s.KeyFile)
	}
}

func TestABadVariableIsNamedWithoutItsSecret(t *testing.T) {
	const variable = "the variable OTEL_EXPORTER_OTLP_"
	for _, c := range [][2]string{
		{"PROTOCOL=grpc", variable + `PROTOCOL: "grpc" is not supported; set OTEL_EXPORTER_OTLP_METRICS_PROTOCOL=http/protobuf, and use the receiver's HTTP port, usually 4318`},
		{"METRICS_ENDPOINT=u:secret@a:4317", variable + "METRICS_ENDPOINT: must be an http(s) URL, such as http://localhost:4318"},
		{"ENDPOINT=http://a:99999", variable + "ENDPOINT: the URL's port must be at most 65535"},
		{"HEADERS=a=1,Bearer secret", variable + "HEADERS: item 2 must be key=value, with %2C for a comma and %25 for a percent sign"},
		{"HEADERS=Key: secret=", variable + "HEADERS: a header's name must be letters, digits and -, without a colon or a space"},
		{"TIMEOUT=10s", variable + `TIMEOUT: must be a number of milliseconds above 0, not "10s"`},
		{"COMPRESSION=zstd", variable + `COMPRESSION: must be gzip or none, not "zstd"`},
		{"CLIENT_KEY=secret", "the variables OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE and OTEL_EXPORTER_OTLP_CLIENT_KEY must be set together"},
		{"OTEL_RESOURCE_ATTRIBUTES=a=%FF", "the variable OTEL_RESOURCE_ATTRIBUTES: each attribute needs a key, and must be valid UTF-8"},
	} {
		t.Run("", func(t *testing.T) {
			setVariables(t, "ENDPOINT=https://a", c[0])
			got := summary(kindtest.Parse(table))
			if !strings.HasSuffix(got, ": "+c[1]) || strings.Contains(got, "\n") {
				t.Errorf("\n got %s\nwant %s", got, c[1])
			}
		})
	}
}

func TestBadKeysAreRefused(t *testing.T) {
	kindtest.Refused(t, [][2]string{
		{table + "address = 'localhost:4317'", `f:3: sink.address: must be the http(s) URL of an OTLP/HTTP receiver, such as "http://localhost:4318"`},
		{table + "max_labels = 6", "f:3: sink.max_labels: must be at least 7, since the name, a bucket's bound, the scope and the resource are labels too"},
		{
			table + "max_label_length = 64\nresource.k = '" + strings.Repeat("v", 65) + "'",
			"f:3: sink.max_label_length: is too short for an attribute of the resource, so every series would be left out",
		},
		{table + "resource = { service.name = 'x' }", `f:3: sink.resource.service: must be text in quotes, not a table; a key with a dot needs quotes too, as in "service.name"`},
		{table + "buckets = [1, 2]", `f:3: sink.buckets: has no effect without histograms = "explicit"`},
		{table + "max_buckets = 0", "f:3: sink.max_buckets: must be from 8 to 2048"},
		{table + "max_request = '4MiB'", "f:3: sink.max_request: must be from 128KiB to 1MiB"},
		{table + "resource = { '' = 'x' }", "f:3: sink.resource: each attribute needs a key, and must be valid UTF-8"},
	})
}
