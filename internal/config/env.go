package config

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
)

// TokenVariable stands in for http_token where that is empty.
const TokenVariable = "WEIR_HTTP_TOKEN"

// expand fills environment variables into the settings that take them.
func expand(cfg *Config) (found problems) {
	// A dollar sign within a secret or a URL is more likely literal than the start of a variable.
	anywhere, wary := regexp.MustCompile(`\$(\$|\{[^}]*\}?|\w+)`), regexp.MustCompile(`\$(\$|\{[^}]*\}?)|^\$[A-Z_][A-Z0-9_]*$`)
	room := int(maxFileSize)
	fill := func(variable *regexp.Regexp, p path, text, hostname string) string {
		return variable.ReplaceAllStringFunc(text, func(written string) string {
			value, err := lookUp(written[1:], hostname)
			room -= len(value)
			if room < 0 {
				value, err = "", fmt.Errorf("the variables' values add up to more than %v, the limit", maxFileSize)
			}
			found.add(p, err)
			return cmp.Or(value, written)
		})
	}
	cfg.Hostname = fill(anywhere, at("hostname"), cfg.Hostname, "")
	cfg.HTTPToken = cmp.Or(fill(wary, at(tokenKey), cfg.HTTPToken, cfg.Hostname), getenv(TokenVariable))
	for _, key := range slices.Sorted(maps.Keys(cfg.Tags.Add)) {
		cfg.Tags.Add[key] = fill(anywhere, at("tags", "add", key), cfg.Tags.Add[key], cfg.Hostname)
	}
	for i := range cfg.Sinks {
		s := &cfg.Sinks[i]
		s.Address = fill(wary, at("sink", i, "address"), s.Address, cfg.Hostname)
		s.Token = fill(wary, at("sink", i, sinkTokenKey), s.Token, cfg.Hostname)
		s.Username = fill(wary, at("sink", i, "username"), s.Username, cfg.Hostname)
		s.Password = fill(wary, at("sink", i, passwordKey), s.Password, cfg.Hostname)
		s.PasswordFile = fill(wary, at("sink", i, "password_file"), s.PasswordFile, cfg.Hostname)
		s.TokenFile = fill(wary, at("sink", i, "token_file"), s.TokenFile, cfg.Hostname)
		for _, piece := range s.pathPieces() {
			*piece.value = fill(anywhere, at("sink", i, piece.key), *piece.value, cfg.Hostname)
		}
		for j, address := range s.Addresses {
			s.Addresses[j] = fill(wary, at("sink", i, "addresses", j), address, cfg.Hostname)
		}
		for _, key := range slices.Sorted(maps.Keys(s.Resource)) {
			s.Resource[key] = fill(anywhere, at("sink", i, "resource", key), s.Resource[key], cfg.Hostname)
		}
		for _, name := range slices.Sorted(maps.Keys(s.Headers)) {
			s.Headers[name] = fill(wary, at("sink", i, headersKey), s.Headers[name], cfg.Hostname)
		}
	}
	return found
}

// getenv leaves out the line end that a value brings from a file, such as a
// secret written with echo or a list of variables saved with CRLF.
func getenv(name string) string { return strings.TrimRight(os.Getenv(name), "\r\n") }

// lookUp returns the value of a variable, given what follows its dollar sign.
func lookUp(name, hostname string) (string, error) {
	switch last := len(name) - 1; {
	case name == "$":
		return name, nil
	case name[0] == '{' && name[last] != '}':
		return "", errors.New("has a ${ without its }")
	case name[0] == '{':
		name = name[1:last]
	}
	if whole, isShort := strings.CutSuffix(name, "%%.*"); isShort && whole != "" { // as in a shell
		value, err := lookUp("{"+whole+"}", hostname)
		short, _, _ := strings.Cut(value, ".")
		return short, err
	}
	name, fallback, _ := strings.Cut(name, ":-")
	value := cmp.Or(getenv(name), fallback)
	if name == "HOSTNAME" {
		// Shells set it without exporting it, and services do not get it at all.
		value = cmp.Or(hostname, value)
		if value == "" {
			return os.Hostname()
		}
	}
	if value == "" {
		return "", fmt.Errorf("the environment variable %s is not set, or is empty", quote(name))
	}
	return value, nil
}
