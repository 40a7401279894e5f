package config

import (
	"math"
	"slices"
	"strings"

	"weir/internal/text/header"
	"weir/metric"
)

// A SinkChecker takes what a kind finds wrong with one [[sink]], and has the
// checks that kinds share. It adds the file, the line and the key to each message.
type SinkChecker struct {
	problems *problems
	sink     path
	tree     table
}

// Add reports a fault of a key, unless err is nil.
func (c SinkChecker) Add(key string, err error) { c.problems.add(c.sink.to(key), err) }

// Addf reports a fault of a key. Pass any value through Quote, since it may be a secret.
func (c SinkChecker) Addf(key, format string, args ...any) {
	c.problems.addf(c.sink.to(key), format, args...)
}

// AddItem is Add for one item of a list.
func (c SinkChecker) AddItem(key string, i int, err error) { c.problems.add(c.sink.to(key).to(i), err) }

// IsWritten reports whether the file has the key, even with its default value.
func (c SinkChecker) IsWritten(key string) bool { return written(c.tree, c.sink.to(key)) }

// IsFirstCheck reports whether this is its first call for a sink. A sink is checked again
// after each flag, and IsWritten then knows nothing of the file.
func (c SinkChecker) IsFirstCheck(s *Sink) bool {
	isFirst := !s.isChecked
	s.isChecked = true
	return isFirst
}

// Word checks that a key has one of some words, and reports whether it has.
func (c SinkChecker) Word(key, word string, choices ...string) bool {
	err := checkWord(word, choices...)
	c.Add(key, err)
	return err == nil
}

// Size checks that a key is "auto" or at least low.
func (c SinkChecker) Size(key string, size, low AutoSize) { c.Add(key, autoOrAtLeast(size, low)) }

// PathPieces checks the prefixes and the suffix of Graphite paths, and trims the dots around each.
func (c SinkChecker) PathPieces(s *Sink) {
	for _, piece := range s.pathPieces() {
		c.Add(piece.key, tidyNodes(piece.value))
	}
}

// FileOrURL checks that the address is a file's path, an http(s) URL or Stdout.
func (c SinkChecker) FileOrURL(s *Sink) { c.Add("address", tidyFileOrURL(&s.Address)) }

// URL checks that the address is an http(s) URL, and then calls HTTP. The error for any
// other address ends in "the http(s) URL of" and the receiver.
func (c SinkChecker) URL(s *Sink, receiver string) {
	scheme, _, _ := strings.Cut(strings.ToLower(s.Address), "://")
	if scheme != "http" && scheme != "https" {
		c.Addf("address", "must be the http(s) URL of %s", receiver)
		return
	}
	c.FileOrURL(s)
	c.HTTP(s)
}

// HTTP checks the keys of HTTPKeys, and gzip. It does
// not read the TLS files, which the sink does at the start.
func (c SinkChecker) HTTP(s *Sink) {
	isSecure := strings.HasPrefix(s.Address, "https://")
	for _, k := range []struct {
		key          string
		isSet, isTLS bool
	}{
		{"headers", len(s.Headers) > 0, false}, {"gzip", s.Gzip, false},
		{"ca_file", s.CAFile != "", true}, {"cert_file", s.CertFile != "", true}, {"key_file", s.KeyFile != "", true},
	} {
		if k.isSet && k.isTLS && !isSecure {
			c.Addf(k.key, "%s applies only to a sink whose address is an https URL", k.key)
		} else if k.isSet && !s.IsURL() {
			c.Addf(k.key, "%s applies only to a sink whose address is an http(s) URL", k.key)
		}
	}
	_, err := header.Parse(s.Headers)
	c.Add("headers", err)
	c.login(s)
	c.Add("ca_file", checkPath(s.CAFile))
	c.Add("cert_file", checkPath(s.CertFile))
	c.Add("key_file", checkPath(s.KeyFile))
	if s.CertFile != "" && s.KeyFile == "" {
		c.Addf("cert_file", "needs key_file too")
	} else if s.CertFile == "" && s.KeyFile != "" {
		c.Addf("key_file", "needs cert_file too")
	}
}

// Listener checks the address and the token of a sink that listens, and refuses the keys of a queue.
func (c SinkChecker) Listener(s *Sink, usualPort int) {
	_, err := parseEndpoint(s.Address, usualPort)
	c.Add("address", err)
	c.Add("token", checkToken(s.Token))
	for _, key := range []string{"queue_size", "spool_size", "timeout"} {
		if c.IsWritten(key) {
			c.Addf(key, "does not apply to a %s sink, which sends nothing and so has no queue", s.Type)
		}
	}
}

// Buckets checks the key buckets, and takes out a last bound of inf.
func (c SinkChecker) Buckets(s *Sink) {
	_, err := metric.ExplicitBuckets(s.Buckets)
	c.Add("buckets", err)
	s.Buckets = slices.DeleteFunc(s.Buckets, func(b float64) bool { return math.IsInf(b, 1) })
	if err == nil && len(s.Buckets) == 0 {
		c.Addf("buckets", "needs a bound other than inf, which every histogram has")
	}
}

// LabelLimits checks the keys max_labels and max_label_length. The least values leave
// room for a sink's own labels, and for the hash in a shortened weir_id.
func (c SinkChecker) LabelLimits(s *Sink) {
	const leastLabels, leastLength = 4, 64
	if s.MaxLabels != 0 && s.MaxLabels < leastLabels {
		c.Addf("max_labels", "must be at least %d, or 0 for no limit", leastLabels)
	}
	if s.MaxLabelLength != 0 && s.MaxLabelLength < leastLength {
		c.Addf("max_label_length", "must be at least %d, or 0 for no limit", leastLength)
	}
}

// Port checks a HOST:PORT and returns the port. Its errors suggest usualPort.
func Port(address string, usualPort int) (uint16, error) {
	e, err := parseEndpoint(address, usualPort)
	return e.port, err
}

// Quote shows a value in a message, without what could be a URL's password or query.
func Quote(value string) string { return quote(value) }

// IsNameRune reports whether r is an ASCII letter, a digit, or one of "_-.".
func IsNameRune(r rune) bool { return nameRune(r) }
