// Package config reads and checks the agent's settings. Flags override the
// file, and the file overrides the defaults.
//
// A new setting takes a field and a default in this file, a check in check.go
// and a few lines in agent.toml. Decoding and error positions follow from the
// field's type and toml tag. A sink's setting has its field here, but its default
// and its check in the kind's own package: see SinkKind.
package config

import (
	"log/slog"
	"math"
	"time"

	"weir/internal/memory"
)

// Config is every setting. agent.toml explains each one. Those marked
// reload:"no" need a restart.
type Config struct {
	Interval        Duration `toml:"interval" reload:"no"`
	Hostname        string   `toml:"hostname"`
	HTTP            string   `toml:"http" reload:"no"`
	HTTPToken       string   `toml:"http_token"`
	State           string   `toml:"state" reload:"no"`
	Shards          int      `toml:"shards" reload:"no"`
	ShutdownTimeout Duration `toml:"shutdown_timeout"`

	Log       Log       `toml:"log"`
	Listen    Listen    `toml:"listen" reload:"no"`
	Counters  Counters  `toml:"counters"`
	Gauges    Gauges    `toml:"gauges"`
	Timers    Timers    `toml:"timers"`
	Sets      Sets      `toml:"sets"`
	Dialects  Dialects  `toml:"dialects"`
	Names     Names     `toml:"names"`
	Metrics20 Metrics20 `toml:"metrics20"`
	Tags      Tags      `toml:"tags"`
	Limits    Limits    `toml:"limits"`
	Fleet     Fleet     `toml:"fleet"`
	Mapping   Mapping   `toml:"mapping"`
	Upgrades  []Upgrade `toml:"upgrade"`
	Rollups   []Rollup  `toml:"rollup"`
	Views     []View    `toml:"view"`
	Sinks     []Sink    `toml:"sink"`

	Etsy      Etsy       `toml:"etsy"`
	Exporter  Exporter   `toml:"exporter"`
	Admin     Admin      `toml:"admin"`
	Repeaters []Repeater `toml:"repeater"`

	host memory.Host
}

// Log is the [log] table.
type Log struct {
	Level  slog.Level `toml:"level"`
	Format string     `toml:"format" reload:"no"`
}

// The words of Log.Format.
const (
	Logfmt  = "logfmt"
	JSONLog = "json"
)

// Counters is the [counters] table.
type Counters struct {
	Expire Expiry `toml:"expire"`
}

// Gauges is the [gauges] table.
type Gauges struct {
	Expire Expiry `toml:"expire"`
	Deltas bool   `toml:"deltas"`
}

// Timers is the [timers] table.
type Timers struct {
	Expire        Expiry    `toml:"expire"`
	Percentiles   []float64 `toml:"percentiles"`
	ExactSamples  int       `toml:"exact_samples"`
	AllowNegative bool      `toml:"allow_negative"`
}

// Sets is the [sets] table.
type Sets struct {
	Expire       Expiry `toml:"expire"`
	ExactMembers int    `toml:"exact_members"`
}

// Dialects is the [dialects] table.
type Dialects struct {
	DogStatsD bool `toml:"dogstatsd"`
	Graphite  bool `toml:"graphite"`
	InfluxDB  bool `toml:"influxdb"`
	Librato   bool `toml:"librato"`
	SignalFx  bool `toml:"signalfx"`
	Dotted    bool `toml:"dotted"`
	Carbon2   bool `toml:"carbon2"`
	Plaintext bool `toml:"plaintext"`
	Packed    bool `toml:"packed"`
}

// Names is the [names] table.
type Names struct {
	AsSent bool `toml:"as_sent"`
}

// Metrics20 is the [metrics20] table.
type Metrics20 struct {
	Strict bool `toml:"strict"`
}

// Tags is the [tags] table.
type Tags struct {
	Add      map[string]string `toml:"add"` // with its variables filled in
	Drop     []string          `toml:"drop"`
	Meta     []string          `toml:"meta"`
	Exemplar []string          `toml:"exemplar"`

	JoinRepeated bool `toml:"join_repeated"`
	ContainerID  bool `toml:"container_id"`
}

// Limits is the [limits] table.
type Limits struct {
	MaxSeries  int      `toml:"max_series"`
	Memory     AutoSize `toml:"memory"`
	MaxMemory  AutoSize `toml:"max_memory"`
	MaxRelayed AutoSize `toml:"max_relayed"`

	MaxSeriesPerName int  `toml:"max_series_per_name"`
	FoldTags         bool `toml:"fold_tags"`
}

// Fleet is the [fleet] table.
type Fleet struct {
	Wait Duration `toml:"wait"`
}

// Upgrade is one [[upgrade]].
type Upgrade struct {
	Match string            `toml:"match"`
	Key   string            `toml:"key"`
	Tags  map[string]string `toml:"tags"`
	Unit  string            `toml:"unit"`
	MType string            `toml:"mtype"`
	Keep  bool              `toml:"keep"`
	Drop  bool              `toml:"drop"`
}

// Rollup is one [[rollup]].
type Rollup struct {
	Match  string   `toml:"match"`
	Across []string `toml:"across"`
	Sum    bool     `toml:"sum"`
	Avg    bool     `toml:"avg"`
}

// Sink is one [[sink]]. It has the keys of every kind; SinkKind.Keys says which apply.
type Sink struct {
	Type        string   `toml:"type"`
	Address     string   `toml:"address"`
	HostInNames string   `toml:"host_in_names"`
	TimerStats  []string `toml:"timer_stats"`
	OwnMetrics  bool     `toml:"own_metrics"`
	QueueSize   AutoSize `toml:"queue_size"`
	SpoolSize   Size     `toml:"spool_size"`
	Timeout     Duration `toml:"timeout"`

	// These are for JSON, and some of them for Prometheus too.
	Format   string            `toml:"format"`
	Project  string            `toml:"project"`
	Headers  map[string]string `toml:"headers"`
	Gzip     bool              `toml:"gzip"`
	CAFile   string            `toml:"ca_file"`
	CertFile string            `toml:"cert_file"`
	KeyFile  string            `toml:"key_file"`

	// A login at a URL is these, or Token.
	Username     string `toml:"username"`
	Password     string `toml:"password"`
	PasswordFile string `toml:"password_file"`
	TokenFile    string `toml:"token_file"`

	// These are for Prometheus.
	Histograms string    `toml:"histograms"`
	Buckets    []float64 `toml:"buckets"`
	TotalsSize AutoSize  `toml:"totals_size"`

	// These are a store's limits, for Prometheus and OTLP.
	MaxBuckets     int `toml:"max_buckets"`
	MaxLabels      int `toml:"max_labels"`
	MaxLabelLength int `toml:"max_label_length"`

	// These are for OTLP, which takes those of Prometheus too.
	Temporality string            `toml:"temporality"`
	Monotonic   bool              `toml:"monotonic"`
	MaxRequest  Size              `toml:"max_request"`
	Resource    map[string]string `toml:"resource"`

	// These are for a scrape, which takes Buckets and TotalsSize too.
	Path    string   `toml:"path"`
	Token   string   `toml:"token"`
	Formats []string `toml:"formats"`

	// The rest is for Graphite alone, but for Naming, which Prometheus has too.
	Protocol        string `toml:"protocol"`
	Naming          string `toml:"naming"`
	RelaySafe       bool   `toml:"relay_safe"`
	LegacyNamespace bool   `toml:"legacy_namespace"`
	GlobalPrefix    string `toml:"global_prefix"`
	GlobalSuffix    string `toml:"global_suffix"`
	PrefixCounter   string `toml:"prefix_counter"`
	PrefixTimer     string `toml:"prefix_timer"`
	PrefixGauge     string `toml:"prefix_gauge"`
	PrefixSet       string `toml:"prefix_set"`

	Replay  Duration `toml:"replay"`
	Confirm bool     `toml:"confirm"`

	Route           string   `toml:"route"`
	Addresses       []string `toml:"addresses"`
	Replication     int      `toml:"replication"`
	DiverseReplicas bool     `toml:"diverse_replicas"`

	kind SinkKind
	// isDefault says that the key address is not written.
	isDefault bool
	// isChecked is set by SinkChecker.IsFirstCheck.
	isChecked bool
}

// Words that settings take.
const (
	Stdout   = "-"      // Sink.Address
	Off      = "off"    // Config.HTTP, Sink.HostInNames and Sink.Route
	AsTag    = "tag"    // Sink.HostInNames
	AsPrefix = "prefix" // Sink.HostInNames
)

// Duration is a length of time, written as "10s".
type Duration time.Duration

// Expiry is how long an idle series is still flushed: a Duration or "never".
type Expiry time.Duration

// Never is the Expiry of a series that is flushed for good.
const Never Expiry = math.MaxInt64

// Size is a number of bytes, written as "8MiB".
type Size int64

// Default returns the settings of an agent without a file or flags.
func Default() Config {
	const idle = Expiry(10 * time.Minute)
	return Config{
		Interval:        Duration(10 * time.Second),
		HTTP:            "127.0.0.1:8127",
		ShutdownTimeout: Duration(5 * time.Second),
		Log:             Log{Level: slog.LevelInfo, Format: Logfmt},
		Listen:          defaultListen(),
		Etsy:            Etsy{PrefixStats: "statsd", FlushCounts: true},
		Admin:           Admin{Address: Off, Health: Up},
		Counters:        Counters{Expire: idle},
		Gauges:          Gauges{Expire: Expiry(24 * time.Hour), Deltas: true},
		Timers:          Timers{Expire: idle, Percentiles: []float64{90}, ExactSamples: 1024},
		Sets:            Sets{Expire: idle, ExactMembers: 10_000},
		Dialects:        Dialects{true, true, true, true, true, true, true, true, true},
		Tags:            Tags{Exemplar: []string{"trace_id", "span_id"}},
		Limits:          Limits{MaxSeries: 2_000_000, FoldTags: true, Memory: Auto, MaxMemory: Auto, MaxRelayed: Auto},
	}
}
