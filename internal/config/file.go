package config

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/BurntSushi/toml"

	"weir/internal/text/saved"
)

// maxFileSize stops a wrong path, such as a log or a device, from filling memory.
const maxFileSize Size = 1 << 20

// Parse returns the checked settings of a file of at most 1 MiB. It adds no
// default sink. Each line of an error reads "name:line: key: what is wrong".
func Parse(name string, data []byte, kinds SinkKinds) (Config, error) {
	return parse(name, data, kinds, kinds.finisherFor(name, nil))
}

// A finisher takes the settings as they are written, with the file's tree.
type finisher func(cfg *Config, tree table) problems

// finisherFor expands and checks the settings of the named file, and reads the mapping files that they name.
// It takes from the flags only what that check depends on.
func (kinds SinkKinds) finisherFor(name string, flags map[string][]string) finisher {
	return func(cfg *Config, tree table) problems {
		found := expand(cfg)
		if !written(tree, at("names", "as_sent")) {
			cfg.Names.AsSent = defaultAsSent(cfg, flags, kinds)
		}
		fromFlags := completeSinks(cfg, tree, flags)
		found = append(found, check(cfg, tree, kinds)...)
		// applyFlags finds these again, and names the flag.
		found = slices.DeleteFunc(found, func(p problem) bool {
			return slices.ContainsFunc(fromFlags, func(address path) bool { return slices.Equal(address, p.where) })
		})
		folder := filepath.Dir(name)
		for i := range cfg.Sinks {
			cfg.Sinks[i].locateFiles(folder)
		}
		return append(found, cfg.Mapping.load(folder)...)
	}
}

// inFolder starts a relative path from a folder.
func inFolder(folder, name string) string {
	if name == "" || filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(folder, name)
}

func parse(name string, data []byte, kinds SinkKinds, finish finisher) (Config, error) {
	if Size(len(data)) > maxFileSize {
		return Config{}, fmt.Errorf("%s: larger than %v, the limit for a settings file", name, maxFileSize)
	}
	text, err := saved.Text(name, data)
	if err != nil {
		return Config{}, err
	}
	if err := checkShape(name, text); err != nil {
		return Config{}, err
	}
	var tree table
	if _, err := toml.Decode(text, &tree); err != nil {
		return Config{}, syntaxError(name, text, err)
	}
	cfg := Default()
	found := decode(tree, &cfg, kinds)
	if len(found) == 0 { // checks on half-read settings would mislead
		found = finish(&cfg, tree)
	}
	if len(found) > 0 {
		return Config{}, found.report(name, text)
	}
	return cfg, nil
}

func load(name string, kinds SinkKinds, finish finisher) (Config, error) {
	f, err := os.Open(name)
	if err != nil {
		return Config{}, fmt.Errorf("-config: %w", err)
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, int64(maxFileSize)+1))
	if err != nil {
		return Config{}, fmt.Errorf("-config: %w", err)
	}
	return parse(name, data, kinds, finish)
}
