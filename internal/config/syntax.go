package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"
)

// syntaxError rewords the library's error like every other, with a hint for
// the usual mistakes.
func syntaxError(name, text string, err error) error {
	var syntax toml.ParseError
	if !errors.As(err, &syntax) {
		return fmt.Errorf("%s: %w", name, err)
	}
	// The library's line is one off for a fault at a line end; its offset is not.
	offset := min(max(syntax.Position.Start+syntax.Position.Len-1, 0), len(text))
	number := 1 + strings.Count(text[:offset], "\n")
	line := strings.Split(text, "\n")[number-1]

	if syntax.LastKey == "" && regexp.MustCompile(`^\s*(\{|/\*|\(|module\.exports|//(?s:.*)\n\s*[{(])`).MatchString(text) {
		return fmt.Errorf("%s:%d: this is not TOML; if it is an Etsy StatsD config, weir import-statsd translates it", name, number)
	}
	key, message := syntax.LastKey, syntax.Message
	if strings.HasPrefix(strings.TrimSpace(line), "[") {
		key = "" // the last key belongs to the table before
	}
	if m := regexp.MustCompile(`^\s*([\w.-]+)\s*=\s*(.*)`).FindStringSubmatch(line); m != nil {
		// After a complete value the library has already forgotten the key.
		if !strings.Contains("."+key+".", "."+m[1]+".") {
			key = strings.TrimPrefix(key+"."+m[1], ".")
		}
		message += valueHint(m[2])
	}
	switch { // the library quotes what it found, which may be a secret
	case strings.Contains(key+line, headersKey):
		message = `is not valid TOML; write headers = { Name = "value" }`
	case strings.Contains(key+line, sinkTokenKey): // or http_token
		message = "is not valid TOML; write the token in straight quotes"
	case strings.Contains(key+line, passwordKey):
		message = "is not valid TOML; write the password in straight single quotes"
	}
	if strings.Contains(syntax.Message, `\u00a0`) {
		message = "replace the no-break space (U+00A0) with a plain one"
	}
	if key != "" {
		message = key + ": " + message
	}
	return fmt.Errorf("%s:%d: %s", name, number, message)
}

func valueHint(value string) string {
	value, _, _ = strings.Cut(value, "#")
	value = strings.TrimSpace(value)
	switch {
	case strings.ContainsAny(value, "“”‘’"):
		return "; use straight quotes"
	case strings.HasPrefix(value, `"`) && strings.Contains(value, `\`):
		return "; put text with backslashes in single quotes"
	case strings.Trim(value, "0123456789+-._") == "" || strings.ContainsAny(value, `"'[{,`):
		return ""
	}
	if _, err := toml.Decode("v="+strings.ToLower(value), new(table)); err == nil {
		if value == strings.ToLower(value) {
			return "" // the fault is not in the value
		}
		return "; write " + strings.ToLower(value)
	}
	return "; text needs quotes, as in " + quote(value)
}
