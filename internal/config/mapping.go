package config

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"

	"weir/internal/compat/exporter/mappingfile"
	"weir/internal/resolve/mapping"
)

const maxMappingFiles = 16

// load reads the files. Links are followed anew each time, since Kubernetes updates a ConfigMap by moving one.
func (m *Mapping) load(folder string) (found problems) {
	where := at("mapping", "files")
	if len(m.Files) > maxMappingFiles {
		found.addf(where, "has %d files; the limit is %d", len(m.Files), maxMappingFiles)
		return found
	}
	for i, name := range m.Files {
		err := checkMappingPath(name, m.Files[:i])
		if err != nil {
			found.add(where.to(i), err)
			continue
		}
		file, err := mappingfile.Load(inFolder(folder, name))
		if err != nil {
			_, isUnreadable := errors.AsType[*fs.PathError](err)
			found = append(found, problem{where: where.to(i), text: err.Error(), inOtherFile: !isUnreadable})
			continue
		}
		m.loaded = append(m.loaded, file)
	}
	return found
}

func checkMappingPath(name string, earlier []string) error {
	switch {
	case name == "":
		return errors.New("a path cannot be empty")
	case slices.Contains(earlier, name):
		return errors.New(quote(name) + " is listed twice")
	}
	return checkPath(name)
}

// Warnings returns what was ignored in the files and which rules can never match, by file and line.
func (m Mapping) Warnings() []mapping.Warning {
	var all []mapping.Warning
	order := map[string]int{}
	for i, f := range m.loaded {
		all = append(all, f.Warnings...)
		order[f.Path] = i
	}
	all = append(all, mapping.Warnings(m.loaded)...)
	slices.SortStableFunc(all, func(a, b mapping.Warning) int {
		return cmp.Or(order[a.Path]-order[b.Path], a.Line-b.Line)
	})
	return all
}
