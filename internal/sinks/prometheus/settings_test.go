package prometheus_test

import (
	"testing"

	"weir/internal/sinks/kind/kindtest"
	"weir/internal/sinks/registry"
)

const jsonSink = "[[sink]]\ntype = 'json'\n"

const prometheusSink = "[[sink]]\ntype = 'prometheus'\naddress = 'HTTPS://example.com/push'\n"

func TestPrometheusSinkKeys(t *testing.T) {
	want := registry.Kinds().DefaultSink("prometheus")
	want.Address, want.Histograms, want.Buckets, want.TotalsSize = "https://example.com/push", "classic", []float64{1, 2.5}, 1<<20
	want.CAFile, want.Headers = "a", map[string]string{"X-Scope-OrgID": "b"}
	kindtest.Accepted(t, prometheusSink+"histograms = 'classic'\nbuckets = [1, 2.5, inf]\ntotals_size = '1MiB'\n"+
		"ca_file = 'a'\nheaders = {X-Scope-OrgID = 'b'}", want)
}

func TestPrometheusSinkKeysAreChecked(t *testing.T) {
	kindtest.Refused(t, [][2]string{
		{"[[sink]]\ntype = 'prometheus'", `f:1: sink.address: must be the http(s) URL of a remote-write receiver, such as "http://localhost:9090/api/v1/write"`},
		{"[[sink]]\ntype = 'prometheus'\naddress = 'localhost:9090'", `f:3: sink.address: must be the http(s) URL of a remote-write receiver, such as "http://localhost:9090/api/v1/write"`},
		{"[[sink]]\ntype = 'prometheus'\naddress = 'http://'", `f:3: sink.address: the URL has no host; write it like "https://example.com/metrics"`},
		{prometheusSink + "histograms = 'classical'", `f:4: sink.histograms: "classical" is unknown; did you mean "classic"?`},
		{prometheusSink + "naming = 'conventions'", `f:4: sink.naming: "conventions" is unknown; did you mean "conventional"?`},
		{prometheusSink + "buckets = [2, 1]", "f:4: sink.buckets: bounds must increase, but 1 follows 2"},
		{prometheusSink + "buckets = []", "f:4: sink.buckets: there are 0 bounds; there must be from 1 to 1002"},
		{prometheusSink + "buckets = [inf]", "f:4: sink.buckets: needs a bound other than inf, which every histogram has"},
		{prometheusSink + "totals_size = '1KiB'", "f:4: sink.totals_size: must be at least 64KiB; got 1KiB"},
		{prometheusSink + "max_labels = 3", "f:4: sink.max_labels: must be at least 4, or 0 for no limit"},
		{prometheusSink + "max_label_length = -1", "f:4: sink.max_label_length: must be at least 64, or 0 for no limit"},
		{prometheusSink + "max_buckets = -1", "f:4: sink.max_buckets: must be a number of buckets, such as 160, or 0 for no limit"},
		{prometheusSink + "headers = {user-agent = 'a'}", "f:4: sink.headers: the header User-Agent is the sink's to set"},
		{prometheusSink + "headers = {X-Prometheus-Remote-Write-Version = '2'}", "f:4: sink.headers: the header X-Prometheus-Remote-Write-Version is the sink's to set"},
		{prometheusSink + "gzip = true", "f:4: sink.gzip: applies only to a json or otlp sink, and this one is prometheus"},
		{prometheusSink + "host_in_names = 'tag'", "f:4: sink.host_in_names: applies only to a graphite or json sink, and this one is prometheus"},
		{jsonSink + "histograms = 'native'", "f:3: sink.histograms: applies only to a prometheus or otlp sink, and this one is json"},
	})
}
