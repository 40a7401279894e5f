package agent

import (
	"bytes"
	"encoding/json"
	"strings"

	"weir/internal/config"
	"weir/internal/page"
	"weir/metric"
)

// outputs runs a block through an encoder like each sink's own, and reads the
// names back, so that the page cannot disagree with what is flushed.
func (p *pipeline) outputs(b *metric.Block) (all []page.Output) {
	cfg := *p.config.Load()
	host, _ := hostname(cfg) // it worked when these settings were adopted
	readers := map[string]func([]byte) []page.Line{config.Graphite: graphiteNames, config.JSON: jsonNames}
	for _, c := range cfg.Sinks {
		names := readers[c.Type]
		o := page.Output{Sink: c.Type, Address: sinkPlace(c), IsOpaque: names == nil}
		if names != nil {
			c.Protocol = config.Plaintext // a pickle has the same names as the text
			text, _ := newEncoder(cfg, c, host).Append(nil, b)
			for line := range bytes.Lines(text) {
				o.Lines = append(o.Lines, names(line)...)
			}
		}
		if nodesOf := nodeNames(c); nodesOf != nil {
			for i, line := range o.Lines {
				o.Lines[i].Nodes = nodesOf(line.Name)
			}
		}
		all = append(all, o)
	}
	return all
}

// graphiteNames reads "name value stamp". A Carbon 2.0 name has spaces.
func graphiteNames(line []byte) []page.Line {
	cutLast := func(s string) (rest, last string) {
		i := strings.LastIndexByte(s, ' ')
		return s[:max(i, 0)], s[i+1:]
	}
	rest, _ := cutLast(string(line))
	name, value := cutLast(rest)
	return []page.Line{{Name: strings.TrimSpace(name), Value: value}}
}

// jsonNames reads a line of either JSON format.
func jsonNames(line []byte) (names []page.Line) {
	var read struct {
		Name            string
		MetricValueSets []struct{ MetricName string }
	}
	if json.Unmarshal(line, &read) == nil && read.Name != "" {
		names = append(names, page.Line{Name: read.Name})
	}
	for _, set := range read.MetricValueSets {
		names = append(names, page.Line{Name: set.MetricName})
	}
	return names
}
