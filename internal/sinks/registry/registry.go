// Package registry has the one table of the kinds of sink.
package registry

import (
	"weir/internal/config"
	"weir/internal/sinks/graphite"
	"weir/internal/sinks/json"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/otlp"
	"weir/internal/sinks/prometheus"
	"weir/internal/sinks/scrape"
)

// Kinds returns every kind of sink. To add one, write a package with a kind.Kind
// and give it a row here. An agent with no sink gets one of the first kind.
func Kinds() config.SinkKinds {
	return kind.Table(
		graphite.Kind{},
		json.Kind{},
		prometheus.Kind{},
		scrape.Kind{},
		otlp.Kind{},
	)
}
