package parser

import (
	"strings"

	"weir/tags"
)

// cutNameTags reads the tags that are written into a name, and returns the rest.
func (r *resolver) cutNameTags(name string) (path string) {
	path, list, _ := strings.Cut(name, ";")
	r.readTags(list, ";", "=")
	return path
}

// readTags reads a list with one separator between tags and another within each.
func (r *resolver) readTags(list, between, within string) {
	for list != "" {
		var tag string
		tag, list, _ = strings.Cut(list, between)
		key, value, ok := strings.Cut(tag, within)
		if !ok {
			value = "true"
		}
		r.written = append(r.written, tags.Tag{Key: key, Value: value})
	}
}
