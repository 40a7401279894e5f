package resolve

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
	File  string // empty for an upgrade rule
	Line  int    // for an upgrade rule, its number
	Match string
	Name  string // the template
	Drop  bool
}

// ListRules returns the upgrade rules, and then the rules of each mapping file, in the order written.
func ListRules(o Options) (all []RuleInfo) {
	for i, r := range o.Rules {
		all = append(all, RuleInfo{Line: i + 1, Match: r.Match, Name: r.Key, Drop: r.Drop})
	}
	for _, f := range o.mapping.Files {
		for _, r := range f.Rules {
			all = append(all, RuleInfo{File: f.Path, Line: r.Line, Match: r.Match, Name: r.Name, Drop: r.Drop})
		}
	}
	return all
}
