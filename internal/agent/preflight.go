package agent

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"weir/flush"
	"weir/internal/config"
	"weir/parser"
)

// A Finding is what a start would meet in settings that are sound as text.
type Finding struct {
	Key  []any  // keys and places in lists
	Flag string // that overrides the key, if any
	Err  error
	// IsWarning marks what a service manager may yet provide.
	IsWarning bool
}

// Preflight tries what it can of a start without binding, creating or sending anything.
func Preflight(cfg config.Config) (found []Finding) {
	add := func(f Finding, err error) {
		if f.Err = err; err != nil {
			found = append(found, f)
		}
	}
	_, err := hostname(cfg)
	add(Finding{Key: []any{"hostname"}}, err)
	if info, err := os.Stat(cfg.State); err == nil && !info.IsDir() {
		add(Finding{Key: []any{"state"}, Flag: "state"}, fmt.Errorf("%s is a file, not a directory", cfg.State))
	}
	found = append(found, preflightListen(cfg.Listen)...)
	_, err = parser.New(nil, parserOptions(cfg))
	add(Finding{Key: []any{"view"}}, err)

	firstJSON := slices.IndexFunc(cfg.Sinks, func(s config.Sink) bool { return s.Type == config.JSON })
	for i, c := range cfg.Sinks {
		add(Finding{Key: []any{"sink", i, "address"}, IsWarning: true}, checkWritePath(c))
		switch {
		case c.Type == config.Graphite || c.Address == config.Stdout:
		case isURL(c.Address):
			add(Finding{Key: []any{"sink", i, "ca_file"}}, tryTLS(flush.HTTPOptions{CAFile: c.CAFile}))
			add(Finding{Key: []any{"sink", i, "cert_file"}}, tryTLS(flush.HTTPOptions{CertFile: c.CertFile, KeyFile: c.KeyFile}))
		case i == firstJSON:
			add(Finding{Key: []any{"sink", i, "address"}, Flag: "json"}, tryFile(c.Address, cfg.State))
		default:
			add(Finding{Key: []any{"sink", i, "address"}}, tryFile(c.Address, cfg.State))
		}
	}
	return found
}

func preflightListen(l config.Listen) (found []Finding) {
	if len(l.UDP)+len(l.TCP)+len(l.Unixgram)+len(l.Unix) == 0 {
		return []Finding{{Key: []any{"listen"}, IsWarning: true, Err: errors.New("there is nothing to listen on, unless sockets are inherited")}}
	}
	for kind, paths := range [][]string{l.Unixgram, l.Unix} {
		for i, path := range paths {
			if _, err := os.Stat(filepath.Dir(path)); err != nil && !strings.HasPrefix(path, "@") {
				key := []any{"listen", [...]string{"unixgram", "unix"}[kind], i}
				found = append(found, Finding{Key: key, IsWarning: true, Err: fmt.Errorf("the socket's directory must be there at a start: %w", err)})
			}
		}
	}
	return found
}

// tryTLS makes a transport, which reads the files and connects only to send.
func tryTLS(o flush.HTTPOptions) error {
	t, err := flush.HTTP("", o)
	if err != nil {
		return err
	}
	return t.Close()
}

// tryFile allows for the state directory, which a start makes first.
func tryFile(path, state string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		dir := filepath.Dir(path)
		if _, err = os.Stat(dir); err == nil {
			err = mayWrite(dir)
		} else if state != "" && dir == filepath.Clean(state) {
			return nil
		}
	case err == nil && info.IsDir():
		err = errors.New("it is a directory")
	case err == nil:
		err = mayWrite(path)
	}
	if err != nil {
		return fmt.Errorf("cannot write to %s: %w", path, err)
	}
	return nil
}
