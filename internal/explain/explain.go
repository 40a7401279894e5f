// Package explain shows what an agent would do with a line. It runs the line
// through the agent's own parser, shards and encoders, as if it were the only
// one of an interval, and touches nothing outside.
package explain

import (
	"slices"
	"strings"
	"time"

	"weir/flush"
	"weir/internal/shard"
	"weir/internal/trace"
	"weir/metric"
	"weir/parser"
)

// Sink is a configured sink, without its transport.
type Sink struct {
	Title   string // without secrets
	IsJSON  bool
	Encoder func() flush.Encoder
	// Describe, if set, stands in for an encoder that does not write text.
	Describe func([]*metric.Block) []Row
	Nodes    func(name string) []string // of a cluster
}

// Explainer explains lines for one goroutine.
type Explainer struct {
	parser   *parser.Parser
	recorder recorder
	shards   shard.Options
	sinks    []Sink
}

// New takes the options that an agent would give to its stages.
func New(p parser.Options, s shard.Options, sinks []Sink) (_ *Explainer, err error) {
	s.Shards, s.OnRefuse = 1, func(shard.Refusal, string) {}
	e := &Explainer{shards: s, sinks: sinks}
	e.parser, err = parser.New(&e.recorder, p)
	return e, err
}

// Report says what becomes of one line.
type Report struct {
	trace.Line
	IsRefused bool // in whole or in part
	Reason    parser.Reason
	Outputs   []Output // one for each sink, unless nothing is flushed

	feeds []feed
}

// Output is what one sink is sent.
type Output struct {
	Sink string
	Rows []Row
}

// A Row is a Graphite name with its value, or a line of JSON as a Name alone.
type Row struct {
	Name, Value string
	IsLater     bool     // it is not flushed before a second interval
	Nodes       []string // that get it, in a cluster
}

// Explain returns a report for each line of a payload.
func (e *Explainer) Explain(payload string) (reports []*Report) {
	e.recorder.report = new(Report)
	e.parser.Trace(payload, func(line *trace.Line) {
		r := e.recorder.report
		r.Line, e.recorder.report = *line, new(Report)
		if len(r.feeds) > 0 {
			r.noteRouting(e.shards.Rollups)
			r.Outputs = e.outputs(r.feeds)
		}
		reports = append(reports, r)
	})
	return reports
}

func (e *Explainer) outputs(feeds []feed) (all []Output) {
	group := shard.NewGroup(e.shards)
	router := group.Router()
	group.Start()
	defer group.Stop()

	// A running total has no rate before its second reading.
	var flushes [2]shard.Flushed
	interval, now := e.shards.Interval, time.Now()
	start := now.Add(-time.Duration(now.UnixNano()) % interval)
	for i := range flushes {
		for _, f := range feeds {
			for _, s := range f.samples {
				if s.Op == metric.Read || s.Op == metric.Advance {
					s.Time += int64(i) * int64(interval)
				}
				router.AddTo(&f.series, &s)
			}
		}
		router.Publish()
		end := start.Add(interval)
		flushes[i] = group.Flush(metric.Period{Start: start, End: end, Stamp: end, Interval: interval}, shard.SaveNothing)
		start = end
	}
	for _, s := range e.sinks {
		rows := s.rows(&flushes[0])
		for _, later := range s.rows(&flushes[1]) {
			if !s.IsJSON && !slices.ContainsFunc(rows, func(r Row) bool { return r.Name == later.Name }) {
				rows = append(rows, Row{Name: later.Name, IsLater: true})
			}
		}
		for i := 0; i < len(rows) && s.Nodes != nil; i++ {
			rows[i].Nodes = s.Nodes(rows[i].Name)
		}
		all = append(all, Output{s.Title, rows})
	}
	return all
}

func (s Sink) rows(f *shard.Flushed) (rows []Row) {
	blocks := slices.Concat(f.Series, f.Relayed)
	if s.Describe != nil {
		return s.Describe(blocks)
	}
	if s.IsJSON {
		blocks = append(blocks, f.Events...)
	}
	var text []byte
	encoder := s.Encoder()
	for _, b := range blocks {
		text, _ = encoder.Append(text, b)
	}
	for line := range strings.Lines(string(text)) {
		row := Row{Name: strings.TrimSuffix(line, "\n")}
		if !s.IsJSON {
			words := strings.Split(row.Name, " ")
			row = Row{Name: strings.TrimSpace(strings.Join(words[:len(words)-2], " ")), Value: words[len(words)-2]}
		}
		rows = append(rows, row)
	}
	return rows
}
