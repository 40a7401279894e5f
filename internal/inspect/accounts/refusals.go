package accounts

import (
	"slices"
	"time"

	"weir/internal/shard"
	"weir/parser"
	"weir/tags"
)

// Refusal is the latest of some lines that were not taken, and are equal but for their values.
type Refusal struct {
	Time        time.Time `json:"time"`
	Reason      string    `json:"reason"`
	Explanation string    `json:"explanation"`
	// Line is as it was sent, cut short if long. A shard knows only the series, and no Sender.
	Line   string `json:"line"`
	Sender string `json:"sender,omitempty"`
	// Count is the number of such lines since First. Senders has the latest few, the newest first.
	Count   uint64    `json:"count"`
	First   time.Time `json:"first"`
	Senders []string  `json:"senders,omitempty"`
}

// Refusals returns the latest examples, the newest first. Any goroutine may call it.
func (r *Reporter) Refusals() (all []Refusal) {
	for _, why := range parser.Reasons() {
		all = r.badLines[why].appendTo(all, why.String(), why.Explain())
	}
	for why := range shard.Refusals {
		name, text := shardReason(why)
		all = r.examples[why].appendTo(all, name, text)
	}
	slices.SortStableFunc(all, func(a, b Refusal) int { return b.Time.Compare(a.Time) })
	return all
}

// torn is the reason for a line that its connection did not finish.
const torn = "torn"

// shardReason names and explains one of the shards' refusals.
func shardReason(why shard.Refusal) (name, text string) {
	switch why {
	case shard.SeriesLimit:
		return "series_limit", "there are more series than limits.max_series allows"
	case shard.MemoryLimit:
		return "memory_limit", "the series take all that limits.max_memory allows"
	case shard.NameLimit:
		return "name_limit", "a name has more series than limits.max_series_per_name allows"
	case shard.RelayLimit:
		return "relay_limit", "the interval's relayed points take more than limits.max_relayed allows"
	}
	return "late", "an old count would overwrite a total that has been flushed"
}

// Explanations has a sentence for the name of each reason to refuse a line.
func Explanations() map[string]string {
	all := map[string]string{torn: "its connection ended inside it"}
	for _, why := range parser.Reasons() {
		all[why.String()] = why.Explain()
	}
	for why := range shard.Refusals {
		name, text := shardReason(why)
		all[name] = text
	}
	return all
}

// NoteLine offers a line that a parser refused as an example. Any goroutine may call it.
func (r *Reporter) NoteLine(why parser.Reason, line string, sender func() string) {
	r.badLines[why].offer(line, sender)
}

// NoteSeries is NoteLine for a series that a shard refused.
func (r *Reporter) NoteSeries(why shard.Refusal, id string) {
	r.examples[why].offer(tags.Text(id), func() string { return "" })
}
