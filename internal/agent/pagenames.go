package agent

import (
	"bytes"
	"encoding/json"
	"strings"

	"weir/flush"
	"weir/internal/config"
	"weir/internal/page"
	"weir/metric"
)

// outputs runs a block through an encoder like each sink's own, and reads the
// names back, so that the page cannot disagree with what is flushed.
func (p *pipeline) outputs(b *metric.Block) (all []page.Output) {
	cfg := *p.config.Load()
	host, _ := hostname(cfg) // it worked when these settings were adopted
	for _, c := range cfg.Sinks {
		o := page.Output{Sink: c.Type, Address: sinkPlace(c)}
		switch c.Type {
		case config.Graphite:
			c.Protocol = config.Plaintext // a pickle has the same names as the text
			o.Lines = readBack(newEncoder(cfg, c, host), b, graphiteNames)
		case config.JSON:
			o.Lines = readBack(newEncoder(cfg, c, host), b, jsonNames)
		case config.Prometheus:
			for _, row := range explainPrometheus(c, host)([]*metric.Block{b}) {
				o.Lines = append(o.Lines, page.Line{Name: row.Name}) // only the sink knows its running totals
			}
		default:
			o.IsOpaque = true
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

func readBack(e flush.Encoder, b *metric.Block, names func(line []byte) []page.Line) (all []page.Line) {
	text, _ := e.Append(nil, b)
	for line := range bytes.Lines(text) {
		all = append(all, names(line)...)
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
