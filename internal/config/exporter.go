package config

import "weir/internal/resolve/mapping"

// Mapping is the [mapping] table.
type Mapping struct {
	Files []string `toml:"files"`

	loaded []*mapping.File
}

// Loaded returns the contents of Files, in their order.
func (m Mapping) Loaded() []*mapping.File { return m.loaded }

// MappingOf returns the table for files that have been read.
func MappingOf(files ...*mapping.File) Mapping {
	m := Mapping{loaded: files}
	for _, f := range files {
		m.Files = append(m.Files, f.Path)
	}
	return m
}

// Exporter is the [exporter] table: the ways in which the agent can act as statsd_exporter does.
type Exporter struct {
	Lines     bool `toml:"lines"`
	Names     bool `toml:"names"`
	Routes    bool `toml:"routes" reload:"no"`
	Lifecycle bool `toml:"lifecycle"`
}
