package resolve

import "weir/internal/resolve/mapping"

// A Match says what the rules did with a spelling.
type Match struct {
	// Rule is the number of the rule that applied, from 1, or 0 if none did. Rule n is ListRules(o)[n-1].
	Rule    int
	Outcome Outcome
	// Name is the final name, for a Conflict. Its type is that of the spelling.
	Name string
}

// An Outcome is what became of a spelling.
type Outcome uint8

// The outcomes.
const (
	Unmapped  Outcome = iota // no rule matched
	Mapped                   // a rule renamed it
	Dropped                  // a rule dropped it
	EmptyName                // the name came out empty, and the spelling is refused
	Conflict                 // another type owns the name, and the spelling is refused, with or without a rule
)

// RuleInfo identifies an upgrade rule, or a rule of a mapping file.
type RuleInfo struct {
	File  string `json:"file"` // empty for an upgrade rule
	Line  int    `json:"line"` // for an upgrade rule, its number
	Match string `json:"match"`
	Type  string `json:"type,omitempty"` // match_metric_type
	Name  string `json:"name"`           // the template
	Drop  bool   `json:"drop"`
	Dead  string `json:"dead,omitempty"` // why it can never match
}

// ListRules returns the upgrade rules, and then the rules of each mapping file, in the order written.
func ListRules(o Options) (all []RuleInfo) {
	for i, r := range o.Rules {
		all = append(all, RuleInfo{Line: i + 1, Match: r.Match, Name: r.Key, Drop: r.Drop})
	}
	var written []*mapping.Compiled
	if o.compiled != nil {
		written = o.compiled.written
	} else {
		written, _, _ = mapping.Compile(o.mapping.Files) // New reports any error
	}
	for _, c := range written {
		info := RuleInfo{File: c.File.Path, Line: c.Line, Match: c.Match, Name: c.Name, Drop: c.Drop, Dead: c.Dead}
		if c.Type != mapping.AnyType {
			info.Type = c.Type.String()
		}
		all = append(all, info)
	}
	return all
}
