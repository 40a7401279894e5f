package resolve

import (
	"slices"
	"strings"

	"weir/internal/memory/borrow"
	"weir/tags"
)

// The dialects are described at https://github.com/prometheus/statsd_exporter#tagging-extensions,
// and Graphite's at https://graphite.readthedocs.io/en/latest/tags.html.

// A nameDialect is a dialect that writes tags into the name.
type nameDialect struct {
	dialect Dialect
	between byte   // separates two tags
	closer  string // ends the tags, if the name may go on after them
}

// nameDialectFor returns the dialect whose tags a byte opens.
func nameDialectFor(opener byte) nameDialect {
	switch opener {
	case ';':
		return nameDialect{Graphite, ';', ""}
	case ',':
		return nameDialect{InfluxDB, ',', ""}
	case '#':
		return nameDialect{Librato, ',', ""}
	}
	return nameDialect{SignalFx, ',', "]"}
}

// TagOpeners are the bytes that may start the tags within a name.
const TagOpeners = ";,#["

const blanks = " \t"

// indexOpener is strings.IndexAny for TagOpeners, without building a set on each call.
func indexOpener(name string) int {
	for i := range len(name) {
		if b := name[i]; b <= '[' && (b == ';' || b == ',' || b == '#' || b == '[') {
			return i
		}
	}
	return -1
}

// readTags gathers a spelling's intrinsic tags in r.Written, and returns its name
// without them. It sets r.rawName.
func (r *Resolver) readTags(s *Spelling) (path string) {
	r.rawName = s.Name
	if s.Format == documentFormat {
		for _, tag := range s.meta {
			r.builder.AddMeta(tag.Key, tag.Value)
		}
		return s.Name
	}
	r.Written = r.Written[:0]
	switch s.Format {
	case Carbon2Format:
		for word := range strings.FieldsSeq(s.Name) {
			r.Written = append(r.Written, splitTag(word, '='))
		}
		for word := range strings.FieldsSeq(s.Tags) {
			tag := splitTag(word, '=')
			r.builder.AddMeta(tag.Key, tag.Value)
		}
		return ""
	case ExporterFormat:
		r.Written = append(r.Written, s.SplitTags...)
		return s.Name
	case PlaintextFormat:
		path, list, _ := strings.Cut(s.Name, ";")
		r.readList(list, ';', '=')
		r.rawName = path
		return path
	}
	path = r.cutNameTags(s.Name)
	r.rawName = path
	if r.options.datadog.ContainerID && s.Container != "" {
		r.Written = append(r.Written, containerTag(s.Container))
	}
	hostAt := len(r.Written)
	if r.options.reads(DogStatsD) {
		start := len(r.Written)
		r.readList(s.Tags, ',', ':')
		trimHashes(r.Written[start:])
		if r.options.datadog.JoinRepeated {
			joined := r.joinRepeated(r.Written[start:])
			r.Written = r.Written[:start+len(joined)]
		}
		r.Written = slices.DeleteFunc(r.Written, isForDatadog)
	}
	if s.Host != "" {
		if r.options.datadog.JoinRepeated {
			hostAt = len(r.Written) // last, as h: beats a host tag in Datadog's agent
		}
		r.Written = slices.Insert(r.Written, min(hostAt, len(r.Written)), tags.Tag{Key: tags.Host, Value: s.Host})
	}
	return r.scopesToNodes(path)
}

// trimHashes is for clients that write "#" before every tag, and not only before the first.
func trimHashes(list []tags.Tag) {
	for i := range list {
		key := list[i].Key
		if key == "" || key[0] > '#' {
			continue
		}
		key = strings.TrimLeft(key, blanks)
		if strings.HasPrefix(key, "#") {
			list[i].Key = strings.TrimLeft(key, "#")
		}
	}
}

// cutNameTags reads the tags that are written into a name. The first opener
// decides the dialect of all that follows, up to its closer if it has one.
func (r *Resolver) cutNameTags(name string) (path string) {
	start := len(r.text)
	for mayClose := true; ; {
		i := indexOpener(name)
		if i < 0 {
			r.text = append(r.text, name...)
			return borrow.String(r.text[start:])
		}
		d, rest := nameDialectFor(name[i]), name[i+1:]
		list, after, opens := rest, "", r.options.reads(d.dialect) && (d.dialect == Graphite || StartsWithTag(rest))
		if opens && d.closer != "" {
			// Once a closer is missing it stays so; looking again would be quadratic.
			if mayClose {
				list, after, mayClose = strings.Cut(rest, d.closer)
			}
			opens = mayClose
		}
		if opens {
			if r.tracer != nil {
				r.tracer.inName |= d.dialect
			}
			earlier := len(r.Written)
			r.readList(list, d.between, '=')
			if d.dialect == Librato {
				trimHashes(r.Written[earlier:])
			}
			r.text = append(r.text, name[:i]...)
			name = after
		} else {
			r.text = append(r.text, name[:i+1]...)
			name = rest
		}
	}
}

// StartsWithTag reports whether s starts with a key and an equals sign.
func StartsWithTag(s string) bool {
	i := strings.IndexAny(s, "=]"+TagOpeners)
	return i > 0 && s[i] == '='
}

// readList reads tags with one separator between them and another within each.
func (r *Resolver) readList(list string, between, within byte) {
	for list != "" {
		var tag string
		tag, list, _ = cutByte(list, between)
		r.Written = append(r.Written, splitTag(tag, within))
	}
}

func splitTag(tag string, within byte) tags.Tag {
	key, value, ok := cutByte(tag, within)
	if !ok {
		value = "true"
	}
	return tags.Tag{Key: key, Value: value}
}

// cutByte is strings.Cut for one byte, which saves two calls.
func cutByte(s string, separator byte) (before, after string, found bool) {
	if i := strings.IndexByte(s, separator); i >= 0 {
		return s[:i], s[i+1:], true
	}
	return s, "", false
}

// isForDatadog reports whether a tag is one by which clients tell Datadog's agent
// their origin, as in the fields c: and card:. That agent makes no series of them either.
func isForDatadog(t tags.Tag) bool {
	return t.Key == "dd.internal.entity_id" || t.Key == "dd.internal.card" || t.Key == "dd.internal.jmx_check_name"
}
