package config

import (
	"fmt"
	"reflect"
	"slices"

	"weir/internal/text/suggest"
)

// A setting is a valid key or table.
type setting struct {
	table   string // dotted; empty at the top of the file
	header  string // the table as it is written: [log] or [[sink]]
	key     string
	isTable bool
}

// settings lists every key and table of Config.
func settings() []setting {
	var all []setting
	var walk func(t reflect.Type, p path, header string)
	walk = func(t reflect.Type, p path, header string) {
		for field := range t.Fields() {
			if !field.IsExported() {
				continue
			}
			key := field.Tag.Get("toml")
			all = append(all, setting{p.String(), header, key, field.Type.Kind() == reflect.Struct})
			switch inner, p := field.Type, p.to(key); {
			case inner.Kind() == reflect.Struct:
				walk(inner, p, fmt.Sprintf("[%v]", p))
			case inner.Kind() == reflect.Slice && inner.Elem().Kind() == reflect.Struct:
				walk(inner.Elem(), p, fmt.Sprintf("[[%v]]", p))
			}
		}
	}
	walk(reflect.TypeFor[Config](), nil, "")
	return all
}

// unknownKey says what was probably meant by key in the table at p.
func unknownKey(p path, key string, value any) string {
	what := "unknown key"
	switch value.(type) {
	case table, []table:
		what = "unknown table"
	}
	var here, anywhere []string
	homes := map[string][]string{}
	for _, s := range settings() {
		if s.table == p.String() {
			here = append(here, s.key)
		}
		anywhere = append(anywhere, s.key)
		homes[s.key] = append(homes[s.key], s.home())
	}
	isItsTable := func(s setting) bool { return s.key == key && s.isTable }
	if _, isTable := value.(table); isTable && slices.ContainsFunc(settings(), isItsTable) {
		return "unknown table here; it belongs at the top of the file" // not where a plain key has its name
	}
	if homes[key] != nil {
		return fmt.Sprintf("%s here; it belongs %s", what, suggest.OneOf(homes[key]))
	}
	if name, ok := suggest.Nearest(key, here); ok {
		return fmt.Sprintf("%s; did you mean %s?", what, name)
	}
	if name, ok := suggest.Nearest(key, anywhere); ok {
		return fmt.Sprintf("%s; did you mean %s, %s?", what, name, suggest.OneOf(homes[name]))
	}
	return fmt.Sprintf("%s; expected %s", what, suggest.OneOf(here))
}

func (s setting) home() string {
	if s.table == "" {
		return "at the top of the file"
	}
	return "in " + s.header
}

// checkWord refuses a word that is not among the choices.
func checkWord(word string, choices ...string) error {
	if slices.Contains(choices, word) {
		return nil
	}
	if name, ok := suggest.Nearest(word, choices); ok {
		return fmt.Errorf("%s is unknown; did you mean %q?", quote(word), name)
	}
	return fmt.Errorf("%s is unknown; expected %s", quote(word), suggest.OneOf(choices))
}
