// Package otlp sends the built agent's OTLP output to the OpenTelemetry Collector's own
// receiver, and compares what arrives with what was sent. It is a module of its own, so that
// nothing else depends on the Collector. From this folder:
//
//	go test -count=1 .
//
// Add -seed=N for other traffic.
package otlp
