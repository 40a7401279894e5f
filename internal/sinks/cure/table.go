package cure

// A row is one known failure. Its pattern is tried on "STATUS <CONTENT-TYPE> MESSAGE" for an
// answer, on "error TEXT" for a request that got none, and on "web page". The first row that matches wins.
type row struct {
	protocols Protocol
	part      Part
	pattern   string
	cure      string
	// holds needs a pattern that is tied to the start of the message, since a
	// store may quote a sender's label, which must not stop the sink.
	holds bool
}

const holds, asStatusSays = true, false

// rows has the texts of Prometheus (storage/interface.go, web/api/v1/api.go), VictoriaMetrics (lib/httpserver,
// lib/protoparser), Mimir (pkg/util/globalerror), Cortex, Thanos, Datadog, Dynatrace, nginx, gRPC and Go.
func rows() []row {
	const (
		wrongPath  = `^(30[123]|40[45]) `
		vmPrefix   = `(remoteAddr: \S+ requestURI: \S+ )?`
		vmPath     = `^400 <[^>]*> ` + vmPrefix + `unsupported path requested: `
		writePaths = "check the URL's path: Prometheus and VictoriaMetrics take /api/v1/write, Mimir /api/v1/push, " +
			"Grafana Cloud /api/prom/push and Thanos /api/v1/receive"
		otlpPaths = "check the URL's path: a Collector takes /v1/metrics, Prometheus /api/v1/otlp/v1/metrics, " +
			"Mimir and Grafana Cloud /otlp/v1/metrics, and VictoriaMetrics /opentelemetry/v1/metrics"
		clientCertificate = "set cert_file and key_file to a client certificate that the server trusts"
		loginPage         = "if it is a login page, give the sink the login that it asks for; or else "
		grpcPort          = "this port speaks gRPC or HTTP/2 alone; use the store's HTTP port, which for OTLP is usually 4318 and not 4317"
	)
	return []row{
		// No answer.
		{anyHTTP, Proxy, `^error the proxy answered 407|^407 `, "put the proxy's user and password in HTTPS_PROXY or HTTP_PROXY, as in http://user:password@proxy:3128", asStatusSays},
		{anyHTTP, Proxy, `^error the proxy answered`, "let the proxy reach this host and port, or list the host in NO_PROXY", asStatusSays},
		{anyHTTP, Proxy, `^error proxyconnect `, "check the address in HTTPS_PROXY or HTTP_PROXY, or list the host in NO_PROXY", asStatusSays},
		{anything, Name, `^error .*lookup .*no such host`, "check the spelling of the host's name", asStatusSays},
		{anything, Name, `^error .*(lookup |looking up the name)`, "check this machine's DNS servers", asStatusSays},
		{anyHTTP, TLS, `^error .*(signed by unknown authority|certificate is not trusted)`, "set ca_file to the certificate of the authority that signed the server's", asStatusSays},
		{anyHTTP, TLS, `^error .*x509: .*(is valid for|not valid for any names|any IP SANs|legacy Common Name)`, "use a host name that the server's certificate lists", asStatusSays},
		{anyHTTP, TLS, `^error .*x509: .*(expired|not yet valid)`, "renew the server's certificate, or correct this machine's clock", asStatusSays},
		{anyHTTP, TLS, `^error .*remote error: tls: .*certificate`, clientCertificate, asStatusSays},
		{anyHTTP, TLS, `^error .*(HTTP response to HTTPS client|does not look like a TLS handshake)`, "this port has no TLS; start the URL with http://, or use the HTTPS port", asStatusSays},
		{anyHTTP, TLS, `^error .*(tls: |TLS handshake)`, "check that this port serves TLS 1.2 or later, and whether it needs cert_file and key_file", asStatusSays},
		{anyHTTP, TLS, `^error .*malformed HTTP response "\\x15\\x03`, "this port needs TLS; start the URL with https://", asStatusSays},
		{anyHTTP, Connection, `^error .*malformed HTTP response "\\x00\\x00`, grpcPort, asStatusSays},
		{OTLP, Connection, `^error .*(read|write) tcp \S+->\S+:4317: `, grpcPort, asStatusSays},
		{anyHTTP, Connection, `^error EOF$`, "the server closed the connection without an answer; if that goes on, check the port, and whether it needs https://", asStatusSays},
		{anything, Connection, `^error .*(dial tcp|write udp) .*refused`, "nothing listens there; check the port, and that the receiver runs", asStatusSays},
		{anything, Connection, `^error .*(dial tcp |while connecting)`, "check the address, and any firewall on the way", asStatusSays},
		{anyHTTP, Connection, `^error (context deadline exceeded|timed out while waiting for the answer)`,
			"check the address, any firewall on the way and the server's load, or raise timeout", asStatusSays},
		{Carbon, Connection, `^error (write tcp .*i/o timeout|the receiver has not read to the end)`, "check that the receiver is not frozen or overloaded", asStatusSays},

		// The address or the login is wrong.
		{anyHTTP, TLS, `^400 <[^>]*> (Client sent an HTTP request to an HTTPS server|<html>\s*<head><title>400 The plain HTTP request was sent to HTTPS port)`,
			"this port needs TLS; start the URL with https://", holds},
		{anyHTTP, TLS, `^400 <[^>]*> <html>\s*<head><title>400 (No required SSL certificate|The SSL certificate error)`, clientCertificate, holds},
		{stores, Server, `^400 <text/html[^>]*> \s*<(?i:!doctype html|html)`, "a proxy or a web server answered in place of the store; see its log", asStatusSays},
		{anyHTTP, Path, `^30[78] `, "the redirects do not end; use the store's final URL", asStatusSays},
		{anyHTTP, Connection, `^415 <application/grpc`, grpcPort, holds},
		{stores, Path, `^404 .*--web.enable-remote-write-receiver`, "start Prometheus with --web.enable-remote-write-receiver", asStatusSays},
		{stores, Path, `^404 .*--web.enable-otlp-receiver`, "start Prometheus with --web.enable-otlp-receiver", asStatusSays},
		{RemoteWrite, Path, wrongPath + "|" + vmPath, writePaths, holds},
		{OTLP, Path, `^(30[123]|404) |` + vmPath, otlpPaths, holds},
		{OTLP, Path, wrongPath, otlpPaths, asStatusSays},
		{RemoteWrite, Path, `^400 <[^>]*> (unsupported compression: snappy|` + vmPrefix + `cannot decode \S+ protocol data)`,
			`this URL takes OTLP; set type = "otlp", or ` + writePaths, holds},
		{OTLP, Path, `^415 <[^>]*> gzip encoding .* only snappy|^400 <[^>]*> ` + vmPrefix + `cannot read prometheus remote_write data`,
			`this URL takes remote write; set type = "prometheus", or ` + otlpPaths, holds},
		{RemoteWrite, Path, `^web page`, loginPage + writePaths, holds},
		{OTLP, Path, `^web page`, loginPage + otlpPaths, holds},
		{JSON, Path, wrongPath, "check the URL's path; another Weir takes /v1/metrics", asStatusSays},
		{stores, Login, `^401 .*no org id`, `name the tenant, as in headers = { X-Scope-OrgID = "team1" }`, asStatusSays},
		{anyHTTP, Login, `^401 `, "check the login: username and password, a token, or the header that the store asks for", asStatusSays},
		{anyHTTP, Login, `^403 `, "check that the login may write metrics, and is for this URL", asStatusSays},

		// The store does not take the data as it is.
		{RemoteWrite, Data, `native histograms are disabled`, `set histograms = "classic", or turn on the store's native histograms`, asStatusSays},
		{OTLP, Data, `native histograms are disabled`, "turn on the store's native histograms, or give timers bounds with a view", asStatusSays},
		{OTLP, Data, `normalization for (metric|label name) `,
			"Prometheus refuses a whole request for one name without Latin letters; set its otlp.translation_strategy to NoUTF8EscapingWithSuffixes, or rename that metric or tag", asStatusSays},
		{OTLP, Data, `invalid temporality and type combination`, `the store takes no deltas; set temporality = "cumulative"`, asStatusSays},
		{OTLP, Data, `does not accept cumulative|UNSUPPORTED_METRIC_TYPE_\w*CUMULATIVE`, `the store takes only deltas; set temporality = "delta"`, asStatusSays},
		{stores, Data, `max-label-names-per-series|series has too many labels`, "set max_labels to the store's limit, and drop tags with a view to keep such series", asStatusSays},
		{stores, Data, `label[- ](value|name)[- ]too[- ]long`, "set max_label_length to the store's limit, and drop the long tag with a view to keep such series", asStatusSays},
		{stores, Data, `err-mimir-(max-native-histogram-buckets|not-reducible-native-histogram)`, "set max_buckets to the store's limit", asStatusSays},
		{stores, Data, `too[- ]far[- ]in[- ](the )?future`, "correct the clock of this machine, or of the store", asStatusSays},
		{stores, Data, `out of order sample|duplicate sample for timestamp|err-mimir-sample-(out-of-order|duplicate-timestamp)`,
			"if two agents have the same hostname, give each its own; just after a retry or a restart this is harmless", asStatusSays},
		{stores, Data, `too old sample|out of bounds|err-mimir-(sample-timestamp-too-old|too-far-in-past)`,
			"to keep old samples, as after an outage, widen the store's out_of_order_time_window; else check the clock", asStatusSays},
		{stores, Server, `err-mimir-(max-series-per-|max-active-series)|per-(user|metric) series limit|above active series limit`,
			"raise the store's limit on series, or send fewer by dropping tags with a view", asStatusSays},
		{stores, Server, `^429 |err-mimir-tenant-max-(ingestion|request)-rate`, "raise the store's rate limit, lengthen interval, or send fewer series", asStatusSays},
		{OTLP, Data, `^413 |too big data size|request body too large|err-mimir-distributor-max-(otlp-request|write-message)-size`,
			"lower max_request to the store's limit on a request", asStatusSays},
	}
}
