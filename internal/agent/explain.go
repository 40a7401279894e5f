package agent

import (
	"fmt"

	"weir/flush"
	"weir/internal/config"
	"weir/internal/explain"
)

// NewExplainer wires the stages as an agent does, without sockets or transports.
func NewExplainer(cfg config.Config) (*explain.Explainer, error) {
	host, err := hostname(cfg)
	if err != nil {
		return nil, err
	}
	var sinks []explain.Sink
	for _, c := range cfg.Sinks {
		c.Protocol = config.Plaintext // pickle has the same names, but cannot be read
		sinks = append(sinks, explain.Sink{
			Title: SinkTitle(c), IsJSON: c.Type == config.JSON, Nodes: nodeNames(c), Describe: explainPrometheus(c, host),
			Encoder: func() flush.Encoder { return newEncoder(cfg, c, host) },
		})
	}
	return explain.New(parserOptions(cfg), shardOptions(cfg, nil), sinks)
}

// SinkTitle names a sink without its secrets.
func SinkTitle(c config.Sink) string {
	if c.Address == config.Stdout {
		return c.Type + " to standard output"
	}
	return c.Type + " to " + sinkPlace(c)
}

func sinkPlace(c config.Sink) string {
	if c.IsCluster() {
		return fmt.Sprintf("a %s cluster of %d, replication %d", c.Route, len(c.Addresses), c.Replication)
	}
	return redact(c.Address)
}
