// Package obsolete finds the series that only former mappings make.
//
// A series does not record its lines or its rule. So each rule is reduced to an outline, with globs
// for the names and labels that it can give, and a series is compared with former and present outlines.
package obsolete

import (
	"cmp"
	"slices"
	"strings"

	"weir/internal/resolve/mapping"
	"weir/internal/series/mapped"
	"weir/internal/text/pattern"
	"weir/metric"
	"weir/tags"
)

// An Outline is one way in which a rule matches. It is saved as JSON.
type Outline struct {
	// Sent is a glob for the names that it matches, as they are escaped without a rule.
	Sent  string
	Types mapping.Types
	// Name and the values of Labels are globs. Name is empty if the rule drops its lines.
	Name     string            `json:",omitempty"`
	Labels   map[string]string `json:",omitempty"`
	Observer mapped.Observer
	IsRegex  bool `json:",omitempty"`
	// IsDefault says that it stands for the names that no rule matches.
	IsDefault bool `json:",omitempty"`
}

// Outlines returns those of some files. With exportsAll, the names that no rule matches are exported too.
func Outlines(files []*mapping.File, exportsAll bool) (all []Outline, err error) {
	_, entries, err := mapping.Compile(files)
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		all = append(all, outlineOf(e))
	}
	if !exportsAll {
		return all, nil
	}
	observer := mapped.Summary
	if len(files) > 0 {
		observer = cmp.Or(files[0].Defaults.Observer, observer)
	}
	return append(all, Outline{Sent: "*", Types: mapping.AllTypes, Name: "*", Observer: observer, IsDefault: true}), nil
}

func outlineOf(e mapping.Entry) Outline {
	rule := e.Rule
	o := Outline{Sent: escapedGlob(sentGlob(e.Literals)), Types: e.Types, IsRegex: rule.IsRegex}
	if rule.Drop {
		return o
	}
	// A part needs a character of the pattern, and a shared name of groups needs several.
	parts := slices.Repeat([]string{"*"}, len(rule.Match)+1)
	o.Name = escapedGlob(string(rule.NameTemplate.Append(nil, parts)))
	o.Observer = cmp.Or(rule.Options.Observer, mapped.Summary)
	o.Labels = map[string]string{}
	for key, template := range rule.LabelTemplates {
		value := string(template.Append(nil, parts))
		if value != "" && rule.HonorLabels {
			value = "*"
		}
		if value != "" {
			o.Labels[plainKey(key)] = value
		}
	}
	return o
}

// sentGlob joins the literals of an entry.
func sentGlob(literals []string) string {
	glob := "*" + strings.Join(append(slices.Clone(literals), ""), "*")
	return strings.TrimSuffix(strings.TrimPrefix(glob, "*"+pattern.Edge), pattern.Edge+"*")
}

// escapedGlob escapes the text between a glob's stars, as part of a name.
func escapedGlob(glob string) string {
	pieces := strings.Split(glob, "*")
	pieces[0] = string(mapping.AppendEscaped(nil, pieces[0]))
	for i := 1; i < len(pieces); i++ {
		pieces[i] = string(mapping.AppendEscaped(nil, "x"+pieces[i])[1:]) // only a name's first digit is escaped
	}
	return strings.Join(pieces, "*")
}

// plainKey removes the prefixes that reserved keys get.
func plainKey(key string) string { return strings.TrimLeft(strings.TrimPrefix(key, "exported_"), "_") }

// A series is an exported one, without the escapes of its ID.
type series struct {
	name, list string
	typ        mapping.MetricType
	descriptor *metric.Descriptor
}

func seriesOf(kind metric.Kind, id string, d *metric.Descriptor) series {
	name, list := tags.Split(id)
	s := series{name: tags.Text(name), list: list, typ: mapping.Gauge, descriptor: d}
	switch kind {
	case metric.Counter:
		s.typ = mapping.Counter
	case metric.Timer:
		s.typ = mapping.Observer
	}
	return s
}

func (s series) label(wanted string) string {
	for key, value := range tags.All(s.list) {
		if plainKey(tags.Text(key)) == wanted {
			return tags.Text(value)
		}
	}
	return ""
}

// mayMatch reports whether the rule may match the lines of an unmapped series.
func (o *Outline) mayMatch(s series) bool {
	return o.Types&s.typ.Set() != 0 && pattern.Glob(o.Sent, s.name)
}

// mayMake reports whether the rule may give a series. Any further labels may be a line's tags.
func (o *Outline) mayMake(s series) bool {
	if o.Types&s.typ.Set() == 0 || !pattern.Glob(o.Name, s.name) {
		return false
	}
	if s.typ == mapping.Observer && o.Observer != s.descriptor.Mapping.Observer {
		return false
	}
	for key, glob := range o.Labels {
		value := s.label(key)
		if value == "" && !o.IsRegex || !pattern.Glob(glob, value) { // a regex's group may be empty
			return false
		}
	}
	return true
}

// labels reports whether a series has any of the rule's labels.
func (o *Outline) labels(s series) bool {
	for key := range o.Labels {
		if s.label(key) != "" {
			return true
		}
	}
	return false
}
