package sinks

import (
	"fmt"
	"net/url"

	"weir/internal/config"
	"weir/internal/sinks/kind"
)

// Title names a sink without its secrets.
func Title(c config.Sink) string {
	if c.Address == config.Stdout {
		return c.Type + " to standard output"
	}
	if kind.Of(c).Traits().IsPulled {
		return c.Type + " on " + c.Address
	}
	return c.Type + " to " + Place(c)
}

// Place says where a sink delivers. It cuts a URL down to its host, since
// services put tokens in every other part.
func Place(c config.Sink) string {
	if c.IsCluster() {
		return fmt.Sprintf("a %s cluster of %d, replication %d", c.Route, len(c.Addresses), c.Replication)
	}
	if u, err := url.Parse(c.Address); err == nil && c.IsURL() {
		return u.Scheme + "://" + u.Host
	}
	return c.Address
}
