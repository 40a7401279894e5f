// Package kind says what a kind of sink must provide. Each kind is a package
// beside this one, and one row of the table in package registry. The rest of the
// agent asks a kind for its traits and its parts, and never for its name.
package kind

import (
	"log/slog"

	"weir/flush"
	"weir/internal/config"
	"weir/internal/sinks/cure"
	"weir/internal/sinks/labellimit"
	"weir/internal/sinks/posting"
	"weir/internal/sinks/retention"
	"weir/metric"
)

// A Kind is all that the agent knows of one kind of sink. It is also a Pusher or a Puller.
type Kind interface {
	// SinkKind has the name, the keys, their defaults and their checks.
	config.SinkKind
	Traits() Traits
	// Preview says what a new sink would make of one flush, for weir explain and
	// the status page. It opens nothing, and should run the kind's own encoder.
	Preview(s Setup, blocks []*metric.Block) Preview
}

// A Pusher is a kind without the trait IsPulled. Queueing, spooling, retries and
// accounts are the same for every such kind, so they are not here.
type Pusher interface {
	Kind
	// NewEncoder returns what turns blocks of points into bytes, just before they are sent.
	NewEncoder(s Setup) flush.Encoder
	// OpenTransport returns what carries the bytes, and options for their delivery.
	// It must not connect yet. It is not called for the address config.Stdout.
	OpenTransport(s Setup) (flush.Transport, Delivery, error)
}

// Traits tell the rest of the agent how to treat a kind's sinks.
type Traits struct {
	// Input is required.
	Input Input
	// IsPulled says that receivers fetch from the sink, which has a listener and no queue or spool. The kind must be a Puller.
	IsPulled bool
	// TakesEvents adds DogStatsD's events to each flush. If no sink takes them, they are refused.
	TakesEvents bool
	// WritesFiles says that an address which is not a URL is a file, for weir check to try.
	WritesFiles bool
	// HasClusters says that a sink may be a cluster of carbons, and so may inherit the
	// backlog of another cluster or pass on its own. The kind must be a Router.
	HasClusters bool
	// IsEtsyBackend has the kind's first sink reported as Etsy StatsD's Graphite backend.
	IsEtsyBackend bool
}

// Input is the form in which a kind wants its flushes. The first two differ only
// when a restart falls inside an interval, which is then flushed twice.
type Input int

// The inputs.
const (
	// IntervalTotals suit a receiver where the last write wins: a second flush of an
	// interval includes the first.
	IntervalTotals Input = iota + 1
	// Deltas suit a receiver that adds up: a second flush has only what is new.
	Deltas
	// RunningTotals count from the start of each series. The kind must be a Totaller.
	RunningTotals
)

// A Setup is what a sink is built from.
type Setup struct {
	config.Sink
	// Agent is all of the settings.
	Agent    config.Config
	Hostname string
	Log      *slog.Logger
	// LatestCure is where a transport notes the cure of a refused request. It may be nil.
	LatestCure *cure.Latest
}

// Delivery has the options of flush.SinkOptions that depend on the kind. The zero
// value suits most.
type Delivery struct {
	// SingleBlock sends each block on its own, for a format whose texts cannot be joined.
	SingleBlock bool
	// Replay and NoConfirm apply to flush.TCP. A Replay of zero keeps nothing to send again.
	Replay    config.Duration
	NoConfirm bool
}

// A Preview is what a sink would make of a flush.
type Preview struct {
	Rows []Row
	// Parts are the names that the receiver makes of rows, such as a histogram's buckets. They are for searching.
	Parts []string
	// Documents are for a format that is best shown whole, such as JSON. If there are
	// any, weir explain shows them in place of the rows.
	Documents []string
}

// A Row is a name as the receiver gets it, with its value if that is one number. It
// outlives the block, so clone any string that is taken from a point.
type Row struct {
	Name, Value string
	Nodes       []string // that get it, in a cluster
	IsLeftOut   bool     // the receiver gets nothing, and Name says why
}

// Of returns the kind of a sink from checked settings.
func Of(s config.Sink) Kind {
	k, ok := s.Kind().(Kind)
	if !ok {
		panic("a sink of the type " + s.Type + " has no kind; make it with registry.Kinds().DefaultSink")
	}
	return k
}

// MayPause returns the kinds of series that the agent flushes only when they have samples.
// A flush without such a series does not mean that it has ended.
func (s Setup) MayPause() retention.Pauses {
	a := &s.Agent
	return retention.Pauses{
		metric.Counter: a.Counters.Expire == 0, metric.Gauge: a.Gauges.Expire == 0, metric.Timer: a.Timers.Expire == 0, metric.Set: a.Sets.Expire == 0,
	}
}

// EncoderOptions returns the options that the encoders of package flush share.
func (s Setup) EncoderOptions() flush.Options {
	o := flush.Options{Percentiles: s.Agent.Timers.Percentiles, TimerStats: s.TimerStats, Project: s.Project}
	switch s.HostInNames {
	case config.AsTag:
		o.HostTag = s.Hostname
	case config.AsPrefix:
		o.HostPrefix = s.Hostname
	}
	return o
}

// ImpliedOrigins returns the origins that every flush describes, even one with no point of theirs.
// Running totals need them to end the last series of an origin. A centre's flushes do not all describe senders' series.
func (s Setup) ImpliedOrigins() (origins []metric.Origin) {
	if !s.OwnMetrics {
		origins = append(origins, metric.Own)
	}
	if s.Agent.Fleet.Wait <= 0 {
		origins = append(origins, metric.Aggregated)
	}
	return origins
}

// LabelLimits returns the limits that config.SinkChecker.LabelLimits has checked.
func (s Setup) LabelLimits() labellimit.Limits {
	return labellimit.Limits{MaxLabels: s.MaxLabels, MaxLength: s.MaxLabelLength}
}

// HTTPOptions returns the options that config.SinkChecker.HTTP has checked.
func (s Setup) HTTPOptions(contentType string) flush.HTTPOptions {
	return flush.HTTPOptions{
		ContentType: contentType, Headers: s.Headers, Gzip: s.Gzip, CAFile: s.CAFile, CertFile: s.CertFile, KeyFile: s.KeyFile,
		Agent: posting.Options{Login: Login(s.Sink), Latest: s.LatestCure},
	}
}

// OpenPoster is Pusher.OpenTransport for a kind that posts to a store.
func (s Setup) OpenPoster(contentType string, protocol posting.Protocol) (flush.Transport, Delivery, error) {
	options := s.HTTPOptions(contentType)
	options.Agent.Protocol = protocol
	poster, err := flush.HTTP(s.Address, options)
	return poster, Delivery{}, err
}

// Login returns the login of a sink that posts.
func Login(s config.Sink) posting.Login {
	return posting.Login{Username: s.Username, Password: s.Password, PasswordFile: s.PasswordFile, Token: s.Token, TokenFile: s.TokenFile}
}
