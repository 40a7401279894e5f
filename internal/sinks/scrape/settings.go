package scrape

import (
	"errors"
	"fmt"
	"path"
	"strings"
	"time"

	"weir/internal/config"
	"weir/internal/series/mapped"
	"weir/internal/sinks/kind"
	"weir/internal/sinks/prometheus/exposition"
	"weir/internal/sinks/scrape/server"
)

// usualPort is statsd_exporter's.
const usualPort = 9102

// Keys implements kind.Kind.
func (Kind) Keys() []string { return []string{"path", "token", "formats", "buckets", "totals_size"} }

// WantsTextAsSent makes names.as_sent the default, unless another kind of sink needs safe names.
func (Kind) WantsTextAsSent() {}

// SetDefaults implements kind.Kind.
func (Kind) SetDefaults(s *config.Sink) {
	s.Address, s.Path = fmt.Sprint("127.0.0.1:", usualPort), server.DefaultPath
	s.Formats, s.Buckets, s.TotalsSize = formatWords(), mapped.Default().Buckets, config.Auto
}

func formatWords() (words []string) {
	for _, f := range exposition.Formats() {
		words = append(words, f.String())
	}
	return words
}

// Check implements kind.Kind.
func (Kind) Check(c config.SinkChecker, s *config.Sink) {
	c.Listener(s, usualPort)
	c.Add("path", checkPath(s.Path))
	if len(s.Formats) == 0 {
		c.Addf("formats", "needs at least one of %s", strings.Join(formatWords(), ", "))
	}
	for _, word := range s.Formats {
		c.Word("formats", word, formatWords()...)
	}
	c.Size("totals_size", s.TotalsSize, 64<<10)
	c.Buckets(s)
}

func checkPath(p string) error {
	isOdd := func(r rune) bool { return r <= ' ' || r == 0x7f || strings.ContainsRune("?#%", r) }
	switch {
	case !strings.HasPrefix(p, "/"):
		return errors.New(`must start with a slash, as in "/metrics"`)
	case strings.ContainsFunc(p, isOdd):
		return errors.New("cannot have a space, a control character, ?, # or %")
	case p != "/" && path.Clean(p) != strings.TrimSuffix(p, "/"):
		return errors.New("cannot have //, /./ or /../")
	}
	return nil
}

func serverSettings(s config.Sink, extras kind.Extras) server.Settings {
	settings := server.Settings{Path: s.Path, Token: s.Token, Routes: extras.Routes, OpenPaths: extras.OpenPaths}
	for _, word := range s.Formats {
		format, _ := exposition.ParseFormat(word) // Check has tried it
		settings.Formats = append(settings.Formats, format)
	}
	return settings
}

// AdviseOnAgent implements kind.Adviser. Prometheus scrapes each minute by default.
func (Kind) AdviseOnAgent(cfg config.Config) (found []kind.Warning) {
	for i, expiry := range []config.Expiry{cfg.Counters.Expire, cfg.Timers.Expire} {
		if time.Duration(expiry) < time.Minute {
			err := errors.New("an expired series leaves the scraped page, so a scraper may miss its last counts; make this longer than the time between scrapes")
			found = append(found, kind.Warning{Key: []any{[]string{"counters", "timers"}[i], "expire"}, Err: err})
		}
	}
	return found
}

// AdviseOnSink implements kind.Adviser.
func (Kind) AdviseOnSink(config.Sink) []kind.Warning { return nil }
