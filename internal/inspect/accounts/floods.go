package accounts

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"weir/internal/shard"
	"weir/internal/text/visible"
	"weir/tags"
)

// Floods says what is making too many series, and what that has cost.
type Floods struct {
	// Patterns are those of the names that found the series table full in the open interval or the one before.
	Patterns []string `json:"patterns,omitempty"`
	// FoldedSamples counts the samples that were aggregated with a tag's value replaced.
	FoldedSamples uint64 `json:"folded_samples"`
	// FoldedTags has up to ten of the names whose tags were folded in those two intervals.
	FoldedTags []FoldedTags `json:"folded_tags,omitempty"`
	// EvictedValues counts the gauges and running totals among the evicted series.
	EvictedValues uint64 `json:"evicted_values"`
}

// FoldedTags are the runaway tags of one name.
type FoldedTags struct {
	Name string   `json:"name"`
	Keys []string `json:"keys"`
	// Config is the lines of agent.toml that would drop the tags.
	Config string `json:"config"`
}

// OfFloods returns the accounts of the shards' floods.
func OfFloods(from shard.Floods) Floods {
	f := Floods{Patterns: from.Patterns, FoldedSamples: from.FoldedSamples, EvictedValues: from.EvictedValues}
	for _, fold := range from.Folds {
		keys := texts(fold.Keys)
		f.FoldedTags = append(f.FoldedTags, FoldedTags{tags.Text(fold.Name), keys, "[tags]\ndrop = " + tomlList(keys) + "\n"})
	}
	return f
}

func texts(parts []string) (all []string) {
	for _, part := range parts {
		all = append(all, tags.Text(part))
	}
	return all
}

// tomlList quotes tag keys.
func tomlList(keys []string) string {
	quoted := make([]string, len(keys))
	for i, key := range keys {
		quoted[i] = tomlString(key)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// tomlString avoids the escapes of Go that TOML lacks.
func tomlString(text string) string {
	quoted := []byte{'"'}
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			quoted = append(quoted, '\\', byte(r))
		case strconv.IsPrint(r):
			quoted = utf8.AppendRune(quoted, r)
		default:
			quoted = fmt.Appendf(quoted, `\U%08X`, r)
		}
	}
	return string(quoted) + `"`
}

// describeFolds names the first few folded tags, and the setting that would drop them all.
func (f *Floods) describeFolds() (folds, remedy string) {
	var parts, keys []string
	for i, t := range f.FoldedTags {
		if i < 3 {
			parts = append(parts, fmt.Sprintf("%.100s on %.100s", strings.Join(t.Keys, " and "), t.Name))
		}
		keys = append(keys, t.Keys...)
	}
	slices.Sort(keys)
	return visible.Text(strings.Join(parts, ", ")), "tags.drop = " + tomlList(slices.Compact(keys))
}

// problems returns what floods have cost since an earlier account, as sentences.
func (f *Floods) problems(before *Floods) (problems []string) {
	if n := f.FoldedSamples - before.FoldedSamples; n > 0 {
		text := countedAs(n, "sample has just had a tag folded, for want of room for its series",
			"samples have just had a tag folded, for want of room for their series")
		if len(f.FoldedTags) > 0 {
			folds, remedy := f.describeFolds()
			text += fmt.Sprintf(": %s; to drop it, set %s", folds, remedy)
		}
		problems = append(problems, text)
	}
	if n := f.EvictedValues - before.EvictedValues; n > 0 {
		text := countedAs(n, "idle gauge or running total has just lost its value to make room",
			"idle gauges or running totals have just lost their values to make room")
		if len(f.Patterns) > 0 {
			text += fmt.Sprintf(", in a flood of %.300s", visible.Text(strings.Join(f.Patterns, ", ")))
		}
		problems = append(problems, text)
	}
	return problems
}

func (r *Reporter) logFloods(before, now *Floods) {
	if len(now.Patterns) > 0 {
		r.log.Warn("new series are flooding a full table, and get only the room that others do not need", "names", strings.Join(now.Patterns, " "))
	}
	if n := now.FoldedSamples - before.FoldedSamples; n > 0 {
		folds, remedy := now.describeFolds()
		r.log.Warn("a runaway tag is folded: totals stay exact, and its values are lost", "samples", n, "tags", folds, "remedy", remedy)
	}
}
