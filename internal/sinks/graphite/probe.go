package graphite

import (
	"context"
	"errors"
	"net"
	"os"
	"time"

	"weir/internal/sinks/cure"
	"weir/internal/sinks/graphite/cluster"
	"weir/internal/sinks/kind"
)

// closeWait is how long a probe waits for a proxy without a backend to close the connection.
// It covers a round trip to a distant or busy one.
const closeWait = time.Second

// Probes implements kind.Prober.
func (Kind) Probes(s kind.Setup) (probes []kind.Probe) {
	if !s.IsCluster() {
		return []kind.Probe{probe("", s.Address)}
	}
	for _, destination := range s.Addresses {
		node := cluster.ParseNode(destination)
		probes = append(probes, probe(node.Name, node.Address))
	}
	return probes
}

func probe(node, address string) kind.Probe {
	return kind.Probe{Node: node, Run: func(ctx context.Context) (string, error) {
		conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
		if err != nil {
			return "", cure.For(cure.Carbon).OfError(err).Add(err)
		}
		defer conn.Close()
		_ = conn.SetReadDeadline(time.Now().Add(closeWait)) // the read reports a closed connection
		n, err := conn.Read(make([]byte, 1))
		switch {
		case errors.Is(err, os.ErrDeadlineExceeded):
			return "connected", nil
		case n > 0:
			return "", cure.Cure{Part: cure.Server, Text: "check the port"}.Add(errors.New("the receiver speaks first, which carbon never does"))
		}
		return "", cure.Cure{Part: cure.Connection, Text: "if it is a proxy, check its backend"}.Add(errors.New("the receiver closed it at once"))
	}}
}
