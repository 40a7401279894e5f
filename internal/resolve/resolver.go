// Package resolve works out which series a name and its tags stand for. Lines and JSON
// documents both come through it. It never sees a line's values, and does no I/O.
//
// Resolver.Resolve takes a Spelling through these steps:
//
//  1. It reads the tags, in whichever dialect they are written (dialect.go, dotted.go).
//  2. It completes a Metrics 2.0 series (metrics20.go), or applies the first upgrade rule or rule
//     of a mapping file that matches any other (rule*.go, export.go).
//  3. It drops, adds and demotes tags as the settings say (policy.go, exemplar.go).
//  4. It builds the ID with package tags, and applies the views (view*.go).
//
// The result is a list of series, each with a Target that says how a value goes to it.
// document.go is the entry for the values of JSON documents, explain*.go notes the steps
// for the command weir explain, and rename*.go carries series over to new settings.
//
// Package parser exports Options, Dialect, Rule, View, Aggregation and Feed as aliases, so
// their exported fields and methods are public and must be kept.
package resolve

import (
	"cmp"
	"slices"

	"weir/internal/memory/borrow"
	"weir/internal/resolve/owners"
	"weir/internal/series/refusal"
	"weir/metric"
	"weir/tags"
)

// A Resolver works out which series a spelling means. This is the slow half of parsing,
// which the parser's cache spares most lines. It is for one goroutine.
type Resolver struct {
	// The result of Resolve. All of it, strings included, is valid until the resolver is next used.
	Spelling    Spelling
	Series      []metric.Series
	Targets     []Target       // one for each of Series
	Fault       refusal.Reason // why a view or a rule made no series; the others still take the value
	Match       Match          // set for a refused spelling too
	Written     []tags.Tag     // the intrinsic tags as the sender wrote them
	Attachments []byte         // of the exemplar, as a URL query

	// The compiled options.
	options Options
	plain   *plainNames
	ruleSet
	*shaping                    // one of the next two
	usualShaping, exportShaping *shaping
	owners                      *owners.Registry // nil without Mapping.Names

	tracer       *tracer // see TraceTo
	marksOrigins bool    // see MarkOrigins

	// Working state for the current spelling.
	marks     metric.Flags       // see package origin
	source    *metric.Descriptor // if it is from a document
	rawName   string             // without its tags, and not made safe
	export    *export            // while an exported series is made
	described *metric.Descriptor // while a series that gets ruleSet.defaults is made
	builder   tags.Builder
	sent      *rule     // the latest of keepMapping
	wholeName [1]string // the parts for ruleSet.fallback
	escaped   []byte
	parts     []string // what a rule's pattern has matched
	scratch   []byte
	text      []byte // holds the strings of Series
}

// New compiles options. Only a bad rule or view is an error, so New also serves to check them.
func New(o Options) (_ *Resolver, err error) {
	if o.compiled == nil {
		o, err = Share(o, Shared{})
		if err != nil {
			return nil, err
		}
	}
	r := &Resolver{options: o, plain: newPlainNames(), ruleSet: *o.compiled}
	r.ruleIndex = r.ruleIndex.Clone()
	r.usualShaping, err = newShaping(o)
	if err != nil {
		return nil, err
	}
	r.shaping = r.usualShaping
	if o.mapping.Names {
		r.owners = cmp.Or(o.shared.Owners, owners.New(privateOwnersBytes))
	}
	r.builder.AsSent = o.AsSent
	return r, nil
}

// NewIsolated is New for names that were not sent. Its resolver claims none for a type, and reports none as unmapped.
func NewIsolated(o Options) (*Resolver, error) {
	o.shared = Shared{}
	r, err := New(o)
	if err != nil {
		return nil, err
	}
	r.owners = nil
	return r, nil
}

// Resolve sets the resolver's result, or says why the spelling is refused. A spelling
// that a rule drops is not refused, but has no series.
func (r *Resolver) Resolve(s *Spelling) refusal.Reason {
	r.Series = r.Series[:0]
	r.Targets = r.Targets[:0]
	r.text = r.text[:0]
	r.Spelling = *s
	r.Fault = refusal.None
	r.Match = Match{}
	r.marks = 0
	r.Attachments = r.Attachments[:0]
	if r.isOwnID(s) {
		r.Series = append(r.Series, metric.Series{ID: r.storeText(s.Name, r.policy.addedList), Kind: s.Type.kind()})
		r.Targets = append(r.Targets, Target{Op: s.Type.op(), Flags: s.Type.flags()})
		if sample := r.options.shared.Unmapped; sample != nil {
			sample.Add(r.Series[0].ID, s.Name)
		}
		return refusal.None
	}
	return r.build(s)
}

// isOwnID reports whether a spelling's ID is just its name and the tags of Options.AddTags.
// A traced line does not take this shortcut, so that every step sees it.
func (r *Resolver) isOwnID(s *Spelling) bool {
	return s.Format == StatsDFormat && s.Tags == "" && s.Host == "" && s.Attachments == "" &&
		(s.Container == "" || !r.options.datadog.ContainerID) &&
		r.policy.isSimple && r.tracer == nil && r.fallback == nil && r.defaults == nil &&
		r.plain.match(s.Name) && r.findRule(s.Name, s.Name, s.Type) == nil && !r.hasView(s.Type.kind(), s.Name)
}

func (r *Resolver) hasView(kind metric.Kind, plainName string) bool {
	if len(r.views) == 0 {
		return false
	}
	r.scratch = append(append(r.scratch[:0], plainName...), r.policy.addedList...)
	series := metric.Series{ID: borrow.String(r.scratch), Kind: kind}
	return slices.ContainsFunc(r.viewCandidates(series.ID), func(i int) bool { return r.views[i].appliesTo(&series) })
}

// build takes a spelling through every step.
func (r *Resolver) build(s *Spelling) refusal.Reason {
	r.builder.Reset()
	path := r.readTags(s)
	if s.Format == EventFormat {
		r.builder.AddNodes("event")
		r.addWritten()
		r.addEventDetails(s.Details)
		return r.finish(metric.Event, Target{})
	}
	if IsExported(r.source) {
		return r.keepMapping(s.Type)
	}
	// The exporter knows nothing of Metrics 2.0.
	mayBe20 := s.Format != ExporterFormat || r.fallback == nil
	style := undotted
	if r.options.reads(Dotted) && s.Format != documentFormat && s.Format != ExporterFormat {
		style = dottedStyle(path)
	}
	r.marks = r.marksOfName(s, path, style)
	if s.Format == Carbon2Format || style != undotted || mayBe20 && slices.ContainsFunc(r.Written, isMTypeTag) {
		if r.tracer != nil {
			r.traceSpelling(path, style, true, false)
		}
		return r.metrics20(s, path, style)
	}

	t := Target{Op: s.Type.op(), Flags: s.Type.flags()}
	if s.Format == PlaintextFormat {
		r.builder.SetPath(path)
		t.Flags |= metric.Verbatim
	} else {
		r.builder.AddNodes(path)
	}
	var rule *rule
	if len(r.rules) > 0 {
		rule = r.findRule(r.storeText(r.builder.Name(), ""), r.rawName, s.Type)
	}
	if r.tracer != nil {
		applied := cmp.Or(rule, r.fallback)
		r.traceSpelling(path, style, false, applied != nil && applied.export != nil)
	}
	return r.applyRule(rule, s.Type, t)
}

func (r *Resolver) addWritten() {
	for _, tag := range r.Written {
		r.builder.Add(r.keyFor(tag.Key), tag.Value)
	}
}

// finish applies the tag policy and the views to the series in the builder, and adds it to the result.
func (r *Resolver) finish(kind metric.Kind, t Target) refusal.Reason {
	if r.tracer != nil {
		r.traceTags(kind, t)
	}
	if r.marksOrigins {
		r.mark(&t, r.marks|r.marksOfTags())
	}
	t.Source = r.policy.source(&r.builder)
	r.policy.apply(&r.builder)
	why := r.takeAttachments(kind)
	if why != refusal.None {
		return why
	}
	id, meta, fault := r.buildID(kind)
	if fault != tags.Sound {
		return reasonFor(fault)
	}
	if r.export != nil {
		why = r.claimName(kind, id)
		if why != refusal.None {
			return why
		}
	}
	series := metric.Series{ID: r.storeText(id, ""), Meta: r.storeText(meta, ""), Kind: kind, Descriptor: r.descriptorFor(kind)}
	if kind == metric.Timer && len(r.Attachments) > 0 {
		series.Text = r.storeText(borrow.String(r.Attachments), "\n")
	}
	// A rule that keeps the old series may have rewritten it to itself.
	if len(r.Series) == 0 || r.Series[0].ID != series.ID || r.Series[0].Kind != kind {
		r.applyViews(series, t)
	}
	return refusal.None
}

// isLeaf reports whether a kind's name may end a Graphite path, with no statistic after it.
func isLeaf(kind metric.Kind) bool { return kind == metric.Counter || kind == metric.Gauge }

// add adds a target, unless its series would then get the value twice.
func (r *Resolver) add(series metric.Series, t Target) {
	if r.export != nil && !r.options.AsSent {
		series.ID = withSafeName(series.ID)
	}
	for i, earlier := range r.Series {
		if earlier.ID == series.ID && earlier.Kind == series.Kind && (r.Targets[i].Only == Relayed) == (t.Only == Relayed) {
			return
		}
	}
	r.Series = append(r.Series, series)
	r.Targets = append(r.Targets, t)
}

// storeText joins two strings in a copy that outlasts the builder's contents.
func (r *Resolver) storeText(a, b string) string {
	start := len(r.text)
	r.text = append(append(r.text, a...), b...)
	return borrow.String(r.text[start:])
}

func reasonFor(fault tags.Fault) refusal.Reason {
	return [...]refusal.Reason{
		tags.EmptyName: refusal.EmptyName, tags.TooLong: refusal.TooLong, tags.TooManyTags: refusal.TooManyTags, tags.InvalidUTF8: refusal.InvalidUTF8,
	}[fault]
}
