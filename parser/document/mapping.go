package document

import (
	"strings"

	"weir/internal/series/mapped"
	"weir/internal/series/valueset"
)

// mappingNote returns the note among a descriptor's labels, or "".
func mappingNote(labels *node) string {
	if !strings.Contains(labels.raw, `"`+valueset.MappingKey+`"`) {
		return ""
	}
	for _, n := range labels.elements {
		o := n.fields("key", "description", "valueType")
		if o.get("key").raw == `"`+valueset.MappingKey+`"` {
			return o.get("description").text(valueset.MaxNote)
		}
	}
	return ""
}

// mappingOf returns the options in a note, or nil without one.
func mappingOf(n *node, note string) *mapped.Options {
	if note == "" {
		return nil
	}
	options, err := valueset.ParseMappingNote(note)
	if err != nil {
		n.fail("the label %s %v", valueset.MappingKey, err)
	}
	return options
}
