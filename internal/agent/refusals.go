package agent

import (
	"slices"
	"strings"
	"sync"
	"time"

	"weir/internal/shard"
	"weir/parser"
)

// Refusal is a line that was not taken.
type Refusal struct {
	Time        time.Time `json:"time"`
	Reason      string    `json:"reason"`
	Explanation string    `json:"explanation"`
	// Line is as it was sent, cut short if long. A shard knows only the series, and no Sender.
	Line   string `json:"line"`
	Sender string `json:"sender,omitempty"`
}

// examples has the latest lines that were refused for one reason, so that a
// flood of one sort hides no other. It carries them from the hot path, which
// must not log, to the next flush and to the page.
type examples struct {
	mu   sync.Mutex
	kept []Refusal // the oldest first
}

// offer keeps a few lines a second, and does next to nothing for the rest.
func (e *examples) offer(line string, sender func() string) {
	const most, longest = 16, 400
	now := time.Now()
	e.mu.Lock()
	defer e.mu.Unlock()
	if len(e.kept) == most {
		if now.Sub(e.kept[0].Time) < time.Second {
			return
		}
		e.kept = slices.Delete(e.kept, 0, 1)
	}
	e.kept = append(e.kept, Refusal{Time: now, Line: strings.Clone(line[:min(len(line), longest)]), Sender: sender()})
}

func (e *examples) latest() string {
	e.mu.Lock()
	defer e.mu.Unlock()
	if len(e.kept) == 0 {
		return ""
	}
	return e.kept[len(e.kept)-1].Line
}

func (e *examples) appendTo(all []Refusal, reason, explanation string) []Refusal {
	e.mu.Lock()
	defer e.mu.Unlock()
	for _, r := range slices.Backward(e.kept) {
		r.Reason, r.Explanation = reason, explanation
		all = append(all, r)
	}
	return all
}

// recentRefusals returns the newest first.
func (p *pipeline) recentRefusals() (all []Refusal) {
	for _, why := range parser.Reasons() {
		all = p.reporter.badLines[why].appendTo(all, why.String(), why.Explain())
	}
	for why := range shard.Refusals {
		name, text := shardReason(why)
		all = p.reporter.examples[why].appendTo(all, name, text)
	}
	slices.SortStableFunc(all, func(a, b Refusal) int { return b.Time.Compare(a.Time) })
	return all
}
