package sinks

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"weir/internal/config"
)

// identity is what a sink is known by after a reload or a restart. It has
// digests, because it goes to disk and addresses hold secrets.
type identity struct {
	kind     string // the sink's type
	place    string // the digest of its address
	settings string // the digest of its settings
}

// These are prefixes of identity.place: for a cluster's node, and for a sink that is handing
// its backlog over to a cluster. In both, identity.settings is that of the whole cluster.
const (
	nodePlace   = "node-"
	formerPlace = "former-"
)

// isClusterPart reports whether the backlog is only a part of a cluster's.
func (id identity) isClusterPart() bool {
	return strings.HasPrefix(id.place, nodePlace) || strings.HasPrefix(id.place, formerPlace)
}

// isStdout reports whether the sink writes to standard output.
func (id identity) isStdout() bool { return id.place == digest([]byte(config.Stdout)) }

func digest(data []byte) string { return fmt.Sprintf("%.16x", sha256.Sum256(data)) }

func identify(c config.Sink) identity {
	return identity{kind: c.Type, place: digest([]byte(c.Address)), settings: digest(labelledSettings(withForeignDefaults(c)))}
}

// withForeignDefaults fills in the keys that a sink's kind does not take. The first
// release gave every sink the defaults of all kinds, and its labels include them.
// These values are part of the stored format, so they do not follow the kinds' defaults.
func withForeignDefaults(c config.Sink) config.Sink {
	if !c.Takes("format") {
		c.Format, c.Project = "flat", "-"
	}
	if !c.Takes("histograms") {
		c.Histograms = "native"
	}
	if !c.Takes("buckets") {
		c.Buckets = []float64{0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10}
	}
	if !c.Takes("protocol") {
		c.Protocol = "plaintext"
	}
	if !c.Takes("naming") || c.Naming == "unique" { // remote write had only that naming, and no key for it
		c.Naming = "tagged"
	}
	if !c.Takes("legacy_namespace") {
		c.LegacyNamespace, c.GlobalPrefix = true, "stats"
		c.PrefixCounter, c.PrefixTimer, c.PrefixGauge, c.PrefixSet = "counters", "timers", "gauges", "sets"
	}
	if !c.Takes("route") {
		c.Route, c.Replication, c.DiverseReplicas = config.Off, 1, true
	}
	return c
}

// labelledSettings returns the JSON object whose digest is in stored labels. Its
// members, their names and their order must not change, so a new key of a sink is
// not added. Limits are always zero, since they do not make it another sink.
func labelledSettings(c config.Sink) []byte {
	members := []struct {
		name  string
		value any
	}{
		{"Type", c.Type}, {"Address", c.Address}, {"HostInNames", c.HostInNames}, {"TimerStats", c.TimerStats},
		{"QueueSize", 0}, {"SpoolSize", 0}, {"Timeout", 0},
		{"Format", c.Format}, {"Project", c.Project}, {"Headers", c.Headers}, {"Gzip", c.Gzip},
		{"CAFile", c.CAFile}, {"CertFile", c.CertFile}, {"KeyFile", c.KeyFile},
		{"Histograms", c.Histograms}, {"Buckets", c.Buckets}, {"TotalsSize", 0},
		{"Protocol", c.Protocol}, {"Naming", c.Naming}, {"LegacyNamespace", c.LegacyNamespace},
		{"GlobalPrefix", c.GlobalPrefix}, {"GlobalSuffix", c.GlobalSuffix},
		{"PrefixCounter", c.PrefixCounter}, {"PrefixTimer", c.PrefixTimer}, {"PrefixGauge", c.PrefixGauge}, {"PrefixSet", c.PrefixSet},
		{"Route", c.Route}, {"Addresses", c.Addresses}, {"Replication", c.Replication}, {"DiverseReplicas", c.DiverseReplicas},
	}
	var texts []string
	for _, m := range members {
		value, _ := json.Marshal(m.value) // they have only plain types
		texts = append(texts, fmt.Sprintf("%q:%s", m.name, value))
	}
	return []byte("{" + strings.Join(texts, ",") + "}")
}

const labelFormat = "%s %s %d %d"

// label returns the text that is stored in a sink's spool: its identity, when it was
// configured, and its position among the sinks.
func (id identity) label(at time.Time, position int) string {
	return fmt.Sprintf(labelFormat, id.place, id.settings, at.UnixNano(), position)
}
