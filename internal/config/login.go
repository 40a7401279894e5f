package config

import (
	"maps"
	"net/url"
	"os"
	"slices"
	"strings"
	"unicode"
)

// HTTPKeys returns the keys of every kind that posts, and then a kind's own.
func HTTPKeys(own ...string) []string {
	return append([]string{"headers", "ca_file", "cert_file", "key_file", "username", passwordKey, "password_file", sinkTokenKey, "token_file"}, own...)
}

// login checks the keys of a login. It does not read their files, which may come later.
func (c SinkChecker) login(s *Sink) {
	var given []string // of the keys that hold a secret
	for _, k := range [][2]string{{passwordKey, s.Password}, {"password_file", s.PasswordFile}, {sinkTokenKey, s.Token}, {"token_file", s.TokenFile}} {
		if k[1] != "" {
			given = append(given, k[0])
		}
	}
	if len(given) == 0 {
		if s.Username != "" {
			c.Addf("username", "needs password or password_file too")
		}
		return
	}
	key, isPassword := given[0], strings.HasPrefix(given[0], passwordKey)
	u, err := url.Parse(s.Address)
	isAuthorization := func(name string) bool { return strings.EqualFold(name, "Authorization") }
	switch {
	case !s.IsURL():
		c.Addf(key, "%s applies only to a sink whose address is an http(s) URL", key)
	case len(given) > 1:
		c.Addf(given[1], "cannot go with %s; keep one of them", key)
	case isPassword && s.Username == "":
		c.Addf(key, "needs username too")
	case !isPassword && s.Username != "":
		c.Addf("username", "cannot go with %s, which is sent as a bearer token; to send it with a user, make it the password", key)
	case slices.ContainsFunc(slices.Collect(maps.Keys(s.Headers)), isAuthorization):
		c.Addf(key, "cannot go with an Authorization header; keep one of them")
	case err == nil && u.User != nil:
		c.Addf(key, "cannot go with a user in the URL; keep one of them")
	}
	if strings.Contains(s.Username, ":") || strings.ContainsFunc(s.Username, unicode.IsControl) {
		c.Addf("username", "cannot have a colon or a control character")
	}
	if strings.ContainsFunc(s.Password, unicode.IsControl) {
		c.Addf(passwordKey, "has a control character")
	}
	c.Add(sinkTokenKey, checkToken(s.Token))
	c.Add("password_file", checkPath(s.PasswordFile))
	c.Add("token_file", checkPath(s.TokenFile))
}

// locateFiles starts the relative paths of a sink's secrets and TLS files from a folder.
func (s *Sink) locateFiles(folder string) {
	s.PasswordFile = inFolder(folder, s.PasswordFile)
	s.TokenFile = inFolder(folder, s.TokenFile)
	// The first release looked for these only in the working directory, so that comes first.
	for _, name := range []*string{&s.CAFile, &s.CertFile, &s.KeyFile} {
		if !exists(*name) && exists(inFolder(folder, *name)) {
			*name = inFolder(folder, *name)
		}
	}
}

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}
