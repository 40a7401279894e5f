package spool

import (
	"os"
	"path/filepath"
)

// Found describes a spool that is not open.
type Found struct {
	Label string // empty if it is damaged
	Bytes int64  // of the blocks that it holds
}

// Survey looks at a spool without changing it.
func Survey(dir string) (found Found, err error) {
	segments, err := listSegments(dir)
	if err != nil {
		return found, err
	}
	for _, s := range segments {
		found.Bytes += s.size
	}
	if info, err := os.Stat(filepath.Join(dir, repeatsFile)); err == nil {
		found.Bytes += info.Size()
	}
	data, _ := os.ReadFile(filepath.Join(dir, labelFile))
	found.Label = parseLabel(data)
	return found, nil
}

// Remove removes a closed spool in which Survey found no blocks.
func Remove(dir string) {
	for _, name := range []string{cursorFile, labelFile, "."} {
		_ = os.Remove(filepath.Join(dir, name)) // what stays does no harm
	}
}
