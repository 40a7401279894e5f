package sinks

import (
	"log/slog"

	"weir/internal/config"
	"weir/internal/sinks/kind"
	"weir/metric"
)

// A Previewer shows what one sink would be sent.
type Previewer struct{ kind.Setup }

// Previewers returns one for each sink of the settings. It opens nothing.
func Previewers(cfg config.Config, hostname string) (all []Previewer) {
	for _, c := range cfg.Sinks {
		all = append(all, Previewer{kind.Setup{Sink: c, Agent: cfg, Hostname: hostname, Log: slog.New(slog.DiscardHandler)}})
	}
	return all
}

// Traits returns those of the sink's kind.
func (p Previewer) Traits() kind.Traits { return kind.Of(p.Sink).Traits() }

// Preview returns what becomes of some blocks, if they are the sink's first.
func (p Previewer) Preview(blocks []*metric.Block) kind.Preview {
	var own ownFilter
	return kind.Of(p.Sink).Preview(p.Setup, own.filterFor(p.Setup, blocks))
}
