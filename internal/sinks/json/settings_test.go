package json_test

import (
	"strings"
	"testing"

	"weir/internal/sinks/kind/kindtest"
	"weir/internal/sinks/registry"
)

const graphiteSink = "[[sink]]\ntype = 'graphite'\n"

const jsonSink = "[[sink]]\ntype = 'json'\n"

const httpsSink = jsonSink + "address = 'https://example.com/in'\n"

func TestJSONSinkKeys(t *testing.T) {
	want := registry.Kinds().DefaultSink("json")
	want.Address, want.Format, want.Project, want.Gzip = "https://example.com/in", "servicecontrol", "example.com:shop", true
	want.CAFile, want.CertFile, want.KeyFile, want.Headers = "a", "b", "c", map[string]string{"X-Key": "k"}
	kindtest.Accepted(t, httpsSink+"format = 'servicecontrol'\nproject = 'example.com:shop'\ngzip = true\n"+
		"ca_file = 'a'\ncert_file = 'b'\nkey_file = 'c'\n[sink.headers]\nX-Key = 'k'", want)
}

func TestJSONSinkKeysAreChecked(t *testing.T) {
	kindtest.Refused(t, [][2]string{
		{graphiteSink + "format = 'flat'", "f:3: sink.format: applies only to a json sink, and this one is graphite"},
		{graphiteSink + "gzip = true", "f:3: sink.gzip: applies only to a json or otlp sink, and this one is graphite"},
		{jsonSink + "format = 'service_control'", `f:3: sink.format: "service_control" is unknown; did you mean "servicecontrol"?`},
		{jsonSink + "project = 'a/b'", `f:3: sink.project: must be a project's id or number, or "-"`},
		{jsonSink + "project = 'a'", `f:3: sink.project: applies only with format = "servicecontrol"`},
		{jsonSink + "monotonic = true", "f:3: sink.monotonic: applies only to an otlp sink, and this one is json"},
		{jsonSink + "gzip = true", "f:3: sink.gzip: gzip applies only to a sink whose address is an http(s) URL"},
		{jsonSink + "headers = {a = 'b'}", "f:3: sink.headers: headers applies only to a sink whose address is an http(s) URL"},
		{jsonSink + "ca_file = 'a'\naddress = 'http://example.com'", "f:3: sink.ca_file: ca_file applies only to a sink whose address is an https URL"},
		{httpsSink + "cert_file = 'a'", "f:4: sink.cert_file: needs key_file too"},
		{httpsSink + "key_file = 'a'", "f:4: sink.key_file: needs cert_file too"},
	})
}

func TestBadHeadersAreRefusedWithoutTheirValues(t *testing.T) {
	for headers, want := range map[string]string{
		`{"X-Key: hunter2" = ""}`:               "a header's name must be",
		`{"" = "hunter2"}`:                      "a header's name must be",
		`{X-Key = "hunter2\n"}`:                 "X-Key has a line break",
		`{X-Key = "hunter2", x-key = "hunter"}`: "X-Key is given twice",
		`{content-length = "hunter2"}`:          "Content-Length is the sink's to set",
	} {
		_, err := kindtest.Parse(httpsSink + "headers = " + headers)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter") {
			t.Errorf("%s: got %v, want %q and no value", headers, err, want)
		}
	}
}
