// Package json is the kind of sink that writes JSON to a file or posts it to a URL.
// Its two encoders are the public packages flush/json and flush/servicecontrol.
package json

import (
	"strings"

	"weir/flush"
	flat "weir/flush/json"
	"weir/flush/servicecontrol"
	"weir/internal/config"
	"weir/internal/memory"
	"weir/internal/sinks/cure"
	"weir/internal/sinks/kind"
	"weir/metric"
)

// The words of the key format.
const (
	flatFormat           = "flat"
	serviceControlFormat = "servicecontrol"
)

// anyProject is how Google's resource names leave the project open.
const anyProject = "-"

// Kind is the kind.Kind of type = "json".
type Kind struct{}

// Name implements kind.Kind.
func (Kind) Name() string { return "json" }

// Traits implements kind.Kind.
func (Kind) Traits() kind.Traits {
	return kind.Traits{Input: kind.Deltas, TakesEvents: true, WritesFiles: true}
}

// Keys implements kind.Kind.
func (Kind) Keys() []string {
	return config.HTTPKeys("host_in_names", "timer_stats", "format", "project", "gzip")
}

// SetDefaults implements kind.Kind.
func (Kind) SetDefaults(s *config.Sink) {
	s.Format = flatFormat
	s.Project = anyProject
}

// Check implements kind.Kind.
func (Kind) Check(c config.SinkChecker, s *config.Sink) {
	c.FileOrURL(s)
	c.Word("format", s.Format, flatFormat, serviceControlFormat)
	switch {
	case s.Project == "" || strings.ContainsFunc(s.Project, func(r rune) bool { return !config.IsNameRune(r) && r != ':' }):
		c.Addf("project", "must be a project's id or number, or %q", anyProject)
	case s.Project != anyProject && s.Format == flatFormat:
		c.Addf("project", "applies only with format = %q", serviceControlFormat)
	}
	c.HTTP(s)
}

// MemoryNeeds implements kind.Kind.
func (Kind) MemoryNeeds(s config.Sink) memory.SinkSettings {
	return memory.SinkSettings{HasNames: s.Format == serviceControlFormat, IsGzipped: s.Gzip}
}

// NewEncoder implements kind.Kind.
func (Kind) NewEncoder(s kind.Setup) flush.Encoder {
	if s.Format == serviceControlFormat {
		return servicecontrol.New(s.EncoderOptions())
	}
	return flat.New(s.EncoderOptions())
}

// OpenTransport implements kind.Kind.
func (Kind) OpenTransport(s kind.Setup) (flush.Transport, kind.Delivery, error) {
	if !s.IsURL() {
		file, err := flush.File(s.Address)
		return file, kind.Delivery{}, err
	}
	options := s.HTTPOptions(flat.ContentType)
	options.Agent.Protocol.Cures = cure.JSON
	isDocument := s.Format == serviceControlFormat // a body holds only one
	if isDocument {
		options.ContentType = servicecontrol.ContentType
		options.Sender = s.Hostname
	}
	poster, err := flush.HTTP(s.Address, options)
	return poster, kind.Delivery{SingleBlock: isDocument}, err
}

// Probes implements kind.Prober.
func (k Kind) Probes(s kind.Setup) []kind.Probe {
	if s.Format == serviceControlFormat {
		return kind.ProbeHTTP(k, s, []byte(`{"metricValueSets":[]}`+"\n"))
	}
	return kind.ProbeHTTP(k, s, nil)
}

// A previewer gives each document that Append would write, with the names of its
// metrics. Both encoders have the method, which is no part of the public API.
type previewer interface {
	Preview(b *metric.Block, visit func(document string, names []string))
}

// Preview implements kind.Kind.
func (k Kind) Preview(s kind.Setup, blocks []*metric.Block) (p kind.Preview) {
	encoder := k.NewEncoder(s).(previewer)
	for _, b := range blocks {
		encoder.Preview(b, func(document string, names []string) {
			p.Documents = append(p.Documents, document)
			for _, name := range names {
				p.Rows = append(p.Rows, kind.Row{Name: name})
			}
		})
	}
	return p
}
