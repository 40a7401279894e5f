package main

import (
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A daemon is a program to measure. Its argv and config may hold placeholders.
type daemon struct {
	name       string
	argv       []string
	config     string
	paths      string    // a regexp for the Graphite paths, or the scraped names, that hold counts
	cumulative bool      // it flushes running totals
	scrapePath string    // where it serves Prometheus on the spare port, if it does not flush
	dialects   []dialect // nil tries every load
	absent     string    // how to install it, if it was not found

	clockAligned bool // it flushes at multiples of the interval, and not counting from its start
	buffered     bool // the end of a flush may reach the sink long after the rest
}

// excuse says why d cannot take part in s. It is empty if d can.
func (d daemon) excuse(s scenario) string {
	switch {
	case d.absent != "":
		return "absent: " + d.absent
	case !s.idle() && d.dialects != nil && !slices.Contains(d.dialects, s.load.dialect):
		return "does not read " + s.load.dialect.description()
	}
	return ""
}

// tunedFor gives Weir the settings that s asks for.
func (d daemon) tunedFor(s scenario) daemon {
	if d.name != weirName {
		return d
	}
	if s.weirConfig != "" {
		d.config, d.argv = s.weirConfig, slices.Concat(d.argv, []string{"-config", "{config}"})
	}
	if s.weirPaths != "" {
		d.paths = s.weirPaths
	}
	return d
}

// A placement is the core and the ports that daemons get.
type placement struct {
	cpu       int
	firstPort int // of three in a row; 0 has the kernel pick free ones
}

// The order of a placement's ports.
const udpOffset, carbonOffset, spareOffset = 0, 1, 2

func (p placement) address(offset int) string {
	if p.firstPort == 0 {
		return address(0)
	}
	return address(p.firstPort + offset)
}

// A site is the directory and the ports of one trial.
type site struct {
	dir                string
	udp, carbon, spare int
}

func address(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }

// prepare fills in the placeholders, writes the config and returns the command.
func (d daemon) prepare(s scenario, at site) ([]string, error) {
	config := filepath.Join(at.dir, "config")
	fill := strings.NewReplacer(
		"{udp}", strconv.Itoa(at.udp),
		"{carbon}", strconv.Itoa(at.carbon),
		"{spare}", strconv.Itoa(at.spare),
		"{interval}", strconv.Itoa(int(s.interval.Seconds())),
		"{interval_ms}", strconv.FormatInt(s.interval.Milliseconds(), 10),
		"{table_bits}", strconv.Itoa(bits.Len(uint(max(s.load.series, 256)-1))+1),
		"{config}", config,
		"{dir}", at.dir,
	)
	argv := make([]string, len(d.argv))
	for i, arg := range d.argv {
		argv[i] = fill.Replace(arg)
	}
	return argv, os.WriteFile(config, []byte(fill.Replace(d.config)), 0o600)
}
