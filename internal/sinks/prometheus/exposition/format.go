package exposition

// A Format is a way to write a page.
type Format uint8

// The formats.
const (
	Text        Format = iota // version 0.0.4
	OpenMetrics               // version 1.0
	Protobuf                  // delimited
)

// Formats returns all of them.
func Formats() []Format { return []Format{Text, OpenMetrics, Protobuf} }

// String returns the format's word in settings.
func (f Format) String() string { return [...]string{"text", "openmetrics", "protobuf"}[f] }

// ParseFormat is the inverse of String.
func ParseFormat(word string) (Format, bool) {
	for _, f := range Formats() {
		if f.String() == word {
			return f, true
		}
	}
	return Text, false
}

// ContentType returns the value of that header.
func (f Format) ContentType() string {
	return [...]string{
		"text/plain; version=0.0.4; charset=utf-8",
		"application/openmetrics-text; version=1.0.0; charset=utf-8",
		"application/vnd.google.protobuf; proto=io.prometheus.client.MetricFamily; encoding=delimited",
	}[f]
}
