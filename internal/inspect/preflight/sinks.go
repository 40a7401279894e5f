package preflight

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"weir/flush"
	"weir/internal/config"
	"weir/internal/sinks/kind"
)

// adviceOfKinds returns what the kinds of sink in use have to say about other settings.
func adviceOfKinds(cfg config.Config) (found []Finding) {
	asked := map[string]bool{}
	for _, c := range cfg.Sinks {
		adviser, ok := kind.Of(c).(kind.Adviser)
		if !ok || asked[c.Type] {
			continue
		}
		asked[c.Type] = true
		for _, w := range adviser.AdviseOnAgent(cfg) {
			found = append(found, Finding{Key: w.Key, Err: w.Err, IsWarning: true})
		}
	}
	return found
}

// trySink returns the warnings of a sink's kind, and tries the files that the sink would open.
func trySink(cfg config.Config, i int) (found []Finding) {
	c := cfg.Sinks[i]
	if adviser, ok := kind.Of(c).(kind.Adviser); ok {
		for _, w := range adviser.AdviseOnSink(c) {
			found = append(found, Finding{Key: append([]any{"sink", i}, w.Key...), Err: w.Err, IsWarning: true})
		}
	}
	add := func(key, flag string, err error) {
		if err != nil {
			found = append(found, Finding{Key: []any{"sink", i, key}, Flag: flag, Err: err})
		}
	}
	if c.IsURL() {
		add("ca_file", "", tryTLS(flush.HTTPOptions{CAFile: c.CAFile}))
		add("cert_file", "", tryTLS(flush.HTTPOptions{CertFile: c.CertFile, KeyFile: c.KeyFile}))
		found = append(found, tryLogin(c, i)...)
	} else if kind.Of(c).Traits().WritesFiles && c.Address != config.Stdout {
		add("address", cfg.AddressFlag(i), tryFile(c.Address, cfg.State))
	}
	return found
}

// tryLogin only warns, since a sink holds its backlog until the file is there.
func tryLogin(c config.Sink, i int) []Finding {
	_, err := kind.Login(c).Authorization()
	if err == nil {
		return nil
	}
	key := "password_file"
	if c.TokenFile != "" {
		key = "token_file"
	}
	return []Finding{{Key: []any{"sink", i, key}, Err: err, IsWarning: true}}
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
		_, err = os.Stat(dir)
		if err == nil {
			err = mayWrite(dir)
		} else if state != "" && strings.HasPrefix(filepath.Clean(state)+string(filepath.Separator), dir+string(filepath.Separator)) {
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
