package kind

import (
	"context"

	"weir/flush"
)

// A Prober is a kind that weir check -connect can try. Every kind in the registry is one.
type Prober interface {
	// Probes returns a probe for the sink, or one for each node of a cluster. It is not
	// called for config.Stdout, nor for a file of a kind with the trait WritesFiles.
	Probes(s Setup) []Probe
}

// A Probe tries one address without sending any metric.
type Probe struct {
	Node string // in a cluster
	// Run says what worked. Its error is best a cure.Error, which says what failed.
	Run func(ctx context.Context) (result string, err error)
}

// ProbeHTTP returns the probes of a kind that posts. empty is a request without points, as its encoder would give it.
func ProbeHTTP(k Pusher, s Setup, empty []byte) []Probe {
	run := func(ctx context.Context) (string, error) {
		transport, _, err := k.OpenTransport(s)
		if err != nil {
			return "", err
		}
		defer transport.Close()
		return transport.(httpTransport).Probe(ctx, empty)
	}
	return []Probe{{Run: run}}
}

// An httpTransport is what flush.HTTP returns.
type httpTransport interface {
	flush.Transport
	Probe(ctx context.Context, empty []byte) (string, error)
}
