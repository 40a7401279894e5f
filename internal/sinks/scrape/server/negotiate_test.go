package server

import (
	"testing"

	"weir/internal/sinks/prometheus/exposition"
)

const (
	acceptProtobuf = "application/vnd.google.protobuf;proto=io.prometheus.client.MetricFamily;encoding=delimited"
	acceptDefault  = "application/openmetrics-text;version=1.0.0;escaping=allow-utf-8;q=0.6,application/openmetrics-text;version=0.0.1;q=0.5," +
		"text/plain;version=1.0.0;escaping=allow-utf-8;q=0.4,text/plain;version=0.0.4;q=0.3,*/*;q=0.2"
)

func TestChooseFormat(t *testing.T) {
	const text, open, proto = exposition.Text, exposition.OpenMetrics, exposition.Protobuf
	type formats = []exposition.Format
	all := formats{proto, open, text}
	for _, c := range []struct {
		accept  string
		allowed formats
		want    exposition.Format
	}{
		{"", all, text},
		{"*/*", all, text},
		{"text/html,application/xml;q=0.9,*/*;q=0.8", all, text},
		{"application/json", formats{proto, open}, proto},
		{acceptDefault, all, open},
		{acceptDefault, formats{proto, text}, text},
		{acceptDefault, formats{proto}, proto},
		{acceptDefault + "," + acceptProtobuf + ";q=0.7", all, proto},
		{acceptProtobuf + ",application/openmetrics-text", all, proto},
		{`Application/OpenMetrics-Text; Version="1.0.0", ` + acceptProtobuf, all, open},
		{"application/vnd.google.protobuf;proto=io.prometheus.client.MetricFamily;encoding=text", all, text},
		{"application/openmetrics-text;version=2.0.0,text/plain;q=0.1", all, text},
		{"text/plain;q=0,*/*", formats{text, open}, open},
		{"application/openmetrics-text;q=NaN,;;,application/openmetrics-text;q=x", all, text},
	} {
		if got := chooseFormat([]string{c.accept}, c.allowed); got != c.want {
			t.Errorf("%q among %v gives %v, want %v", c.accept, c.allowed, got, c.want)
		}
	}
}

func TestAcceptsGzip(t *testing.T) {
	for header, want := range map[string]bool{
		"": false, "identity": false, "gzip;q=0": false, "*,gzip;q=0": false, "zstd": false, "gzip;q=0.5, identity": false,
		"gzip": true, "deflate, GZIP;q=0.1": true, "*": true, "identity, gzip": true,
	} {
		if got := acceptsGzip([]string{header}); got != want {
			t.Errorf("%q gives %v", header, got)
		}
	}
}
