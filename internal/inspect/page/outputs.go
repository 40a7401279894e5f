package page

import (
	"weir/internal/sinks"
	"weir/internal/sinks/kind"
	"weir/metric"
)

// Output is what one sink writes for a series.
type Output struct {
	Sink    string `json:"sink"`
	Address string `json:"address"`
	Lines   []Line `json:"lines"`
	// Pattern is nil where the names are best shown in full.
	Pattern *pattern `json:"pattern,omitempty"`
}

// Line is a name that a series is flushed under, and the value if it has just one.
type Line struct {
	Name  string `json:"name"`
	Value string `json:"value"`
	// Nodes are those of a cluster that get it.
	Nodes []string `json:"nodes,omitempty"`
}

// outputs returns the names that each sink gives to a block's series.
func (p *Page) outputs(b *metric.Block) (all []Output) {
	cfg := *p.agent.Config()
	host, _ := cfg.Host() // it worked when these settings were adopted
	for _, sink := range sinks.Previewers(cfg, host) {
		o := Output{Sink: sink.Type, Address: sinks.Place(sink.Sink)}
		for _, row := range sink.Preview([]*metric.Block{b}).Rows {
			if sink.Traits().Input == kind.RunningTotals {
				row.Value = "" // only the running sink knows it
			}
			o.Lines = append(o.Lines, Line{row.Name, row.Value, row.Nodes})
		}
		o.Pattern = patternOf(o.Lines)
		all = append(all, o)
	}
	return all
}
