package page

import (
	"net/http"

	"weir/internal/resolve"
	"weir/internal/resolve/unmapped"
	"weir/internal/series/linecounts"
)

// maxUnmappedGroups is the most groups of unmapped names that are shown.
const maxUnmappedGroups = 20

// Mappings are the rules in use, and what they have left unmapped.
type Mappings struct {
	Rules    []resolve.RuleInfo
	Unmapped *unmapped.Sample
}

type mappingsReport struct {
	Rules     []ruleReport     `json:"rules"`
	Unmapped  unmapped.Report  `json:"unmapped"`
	Conflicts []conflictReport `json:"conflicts"`
}

type ruleReport struct {
	resolve.RuleInfo
	Matches uint64 `json:"matches"`
}

type conflictReport struct {
	Name   string `json:"name"`
	Type   string `json:"type"`
	Events uint64 `json:"events"`
}

func (p *Page) getMappings(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, reportMappings(p.agent.Mappings(), p.agent.LineCounts()))
}

func reportMappings(m *Mappings, counts linecounts.Snapshot) (report mappingsReport) {
	if m == nil {
		return report
	}
	for i, rule := range m.Rules {
		one := ruleReport{RuleInfo: rule}
		if i < len(counts.Rules) && counts.Rules[i].Match == rule.Match { // they differ only during a reload
			one.Matches = counts.Rules[i].Matches
		}
		report.Rules = append(report.Rules, one)
	}
	for _, c := range counts.Conflicts {
		report.Conflicts = append(report.Conflicts, conflictReport{c.Name, c.Type.String(), c.Events})
	}
	report.Unmapped = m.Unmapped.Report(maxUnmappedGroups)
	return report
}
