// Package library uses package stats as an application in another module does,
// and compares it with OpenCensus and OpenTelemetry. It holds only tests.
package library
