package linecounts

import (
	"reflect"
	"strconv"
	"testing"
)

func TestUnchangedRulesKeepTheirMatches(t *testing.T) {
	var c Counts
	c.SetRules([]Rule{{File: "f", Line: 2, Match: "a.*", Definition: "a"}, {File: "f", Line: 5, Match: "b.*", Definition: "b"}})
	var tally Tally
	tally.AddMatches(0, 3)
	tally.AddMatches(1, 4)
	c.Take(&tally)
	changed, moved := Rule{File: "f", Line: 2, Match: "b.*", Definition: "other"}, Rule{File: "f", Line: 9, Match: "a.*", Definition: "a"}
	c.SetRules([]Rule{changed, moved})
	tally.AddMatches(1, 1)
	c.Take(&tally)
	got, want := c.Snapshot().Rules, []RuleMatches{{changed, 0}, {moved, 4}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestConflictsPastTheLimitHaveNoName(t *testing.T) {
	var c Counts
	for i := range maxConflicts + 5 {
		c.AddConflict(Gauge, strconv.Itoa(i), 2)
	}
	c.AddConflict(Gauge, "0", 1)
	all := c.Snapshot().Conflicts
	want := []Conflict{{Gauge, "", 10}, {Gauge, "0", 3}}
	if len(all) != maxConflicts+1 || !reflect.DeepEqual(all[:2], want) {
		t.Errorf("got %d conflicts that start with %v, want %v", len(all), all[:2], want)
	}
}
