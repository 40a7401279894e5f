package figures

import (
	"weir/internal/series/escape"
	"weir/internal/sinks/prometheus/exposition"
)

// A page writes families with little ceremony.
type page struct{ exposition.Writer }

// counter and gauge write a family of one series without labels.
func (p page) counter(name, help string, value float64) {
	p.family(exposition.Counter, name, help).add(value)
}

func (p page) gauge(name, help string, value float64) {
	p.family(exposition.Gauge, name, help).add(value)
}

// A family takes series until the next one begins.
type family struct {
	to       exposition.Writer
	isWanted bool
}

func (p page) family(typ exposition.Type, name, help string) family {
	return family{p.Writer, p.Family(&exposition.Family{Name: name, Help: help, Type: typ})}
}

// add takes labels as a key and then its value, in order of key. An empty value is no label.
func (f family) add(value float64, labels ...string) {
	var list []byte
	for i := 0; i < len(labels); i += 2 {
		if labels[i+1] != "" {
			list = escape.AppendMinimal(append(list, ";"+labels[i]+"="...), labels[i+1])
		}
	}
	f.write(&exposition.Metric{Labels: string(list), Value: value})
}

// addOnceSeen leaves a series out until it has counted something, as statsd_exporter does.
func (f family) addOnceSeen(count uint64, labels ...string) {
	if count > 0 {
		f.add(float64(count), labels...)
	}
}

func (f family) write(m *exposition.Metric) {
	if f.isWanted {
		f.to.Metric(m)
	}
}
