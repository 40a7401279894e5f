package agent

import (
	"bytes"
	"encoding/json"
	"slices"

	"weir/internal/agent/obsolete"
	"weir/internal/config"
	"weir/internal/resolve"
	"weir/internal/series/origin"
	"weir/internal/shard"
	"weir/metric"
	"weir/parser"
	"weir/tags"
)

// naming is the settings that gave the series their identities. Its options are nil
// at the start, unless the restart state has them.
type naming struct {
	options *parser.Options
}

// namingOf leaves out what does not shape an identity.
func namingOf(o parser.Options) naming {
	o.AbsoluteGauges, o.NoEvents, o.Interval = false, false, 0
	o.Views = slices.Clone(o.Views)
	for i := range o.Views {
		// All that matters of these is that they confine a view to distributions.
		if v := &o.Views[i]; v.Buckets.Scheme != metric.Automatic || v.Percentiles != nil {
			v.Buckets, v.Percentiles = metric.Buckets{}, []float64{}
		}
	}
	return naming{&o}
}

func (n naming) encode() []byte {
	text, _ := json.Marshal(n.options) // it has no float, so nothing can fail
	return text
}

// savedNaming is the naming in the restart state.
type savedNaming struct {
	parser.Options
	MappingRules obsolete.History `json:",omitempty"`
}

func (p *pipeline) saveNaming() [][]byte {
	text, _ := json.Marshal(savedNaming{*p.naming.options, p.mappedBy.rules}) // as in encode
	return [][]byte{text}
}

func (p *pipeline) restoreNaming(data []byte) error {
	var saved savedNaming
	if err := json.Unmarshal(data, &saved); err != nil {
		return err
	}
	if _, err := resolve.New(saved.Options); err != nil {
		return err
	}
	p.naming = naming{&saved.Options}
	p.mappedBy = mappingHistory{rules: saved.MappingRules}
	return nil
}

// adoptNaming carries the series over to the identities that new options give them.
// Readers and requests must be paused. The open interval began under the settings running.
func (p *pipeline) adoptNaming(o parser.Options, running *config.Config) {
	before, after := p.naming, namingOf(o)
	p.naming = after
	if bytes.Equal(before.encode(), after.encode()) {
		return
	}
	isGuess := before.options == nil
	if isGuess {
		before.options = &parser.Options{AddTags: p.guessAddedTags()}
	}
	if !isGuess && before.options.AsSent != o.AsSent {
		p.log.Warn("names.as_sent has changed, so series with text that carbon cannot take start anew under other names; its default follows the kinds of sink",
			"as_sent", o.AsSent)
	}
	p.ingester.Rekey(*before.options, o)
	var renamed shard.Renamed
	p.sinks.Rename(p.peeker(running, p.shards.Peek), p.peeker(running, p.shards.PeekWithIdle), func() {
		renamed = p.shards.Rename(func() (senders, own origin.Renamer) {
			// Parsers have been made of both options, so there is no error.
			senders, _ = parser.NewRenamer(*before.options, *after.options, isGuess)
			own, _ = parser.NewRenamer(ownOptions(*before.options), ownOptions(*after.options), isGuess)
			return senders, own
		})
	})
	if renamed.Moved+renamed.Retired > 0 {
		p.log.Info("the settings give some series other identities", "carried_over", renamed.Moved, "retired", renamed.Retired)
	}
}

// guessAddedTags is for a restart state that lacks its settings. The agent's own
// counters have the added tags and no others. Without them, every tag counts as a sender's.
func (p *pipeline) guessAddedTags() map[string]string {
	ids := p.shards.OwnIDs()
	if len(ids) == 0 {
		return nil
	}
	_, list := tags.Split(ids[0])
	added := map[string]string{}
	for key, value := range tags.All(list) {
		added[tags.Text(key)] = tags.Text(value)
	}
	return added
}

// ownOptions are for the agent's own counters, which no rule or view may change.
func ownOptions(o parser.Options) parser.Options {
	o.Rules, o.Views = nil, nil
	return resolve.WithMapping(o, resolve.Mapping{})
}
