package scrape

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"weir/internal/sinks/scrape/store"
)

// The file exists only from a stop to the next start. If a process that was killed had left one, its totals
// would be lower than a scraper has seen. Prometheus would take that for a reset, and count the whole
// of each total again. Starting from zero is a true reset, which costs only what no scrape had shown.

// load restores the totals, if there is a file, and removes it.
func load(s *store.Store, file string) error {
	if file == "" {
		return nil
	}
	taken := file + ".tmp"
	err := os.Rename(file, taken)
	if errors.Is(err, fs.ErrNotExist) {
		_ = os.Remove(taken) // a kill may have left one
		return nil
	} else if err != nil {
		return err
	}
	syncDirectory(file)
	defer func() { _ = os.Remove(taken) }() // no start reads it under this name
	from, err := os.Open(taken)
	if err != nil {
		return err
	}
	defer from.Close()
	return s.Load(from)
}

// save leaves what it could write. Each series in that is whole and up to date.
func save(s *store.Store, file string) error {
	to, err := os.OpenFile(file, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	err = errors.Join(s.Save(to), to.Sync(), to.Close())
	syncDirectory(file)
	return err
}

func syncDirectory(file string) {
	dir, err := os.Open(filepath.Dir(file))
	if err == nil {
		_ = dir.Sync() // not every system can
		dir.Close()
	}
}
