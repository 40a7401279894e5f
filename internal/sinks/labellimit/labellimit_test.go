package labellimit

import (
	"log/slog"
	"strings"
	"testing"
)

func TestEachReportHasOneShortExample(t *testing.T) {
	c, log := Checker{Limits: Limits{MaxLength: 64}}, slog.New(slog.DiscardHandler)
	var size Size
	size.Add("k", strings.Repeat("v", 65))
	leaveOut := func(series string) {
		if c.Allows(size, func() string { return series }) {
			t.Fatal("a value of 65 bytes is allowed")
		}
	}
	leaveOut("x" + strings.Repeat("é", 300))
	leaveOut("second")
	if counts, example := c.Report(log); counts != (Counts{LabelTooLong: 2}) || example != "x"+strings.Repeat("é", 255)+"…" {
		t.Errorf("got %+v and %q", counts, example)
	}
	leaveOut("third")
	if counts, example := c.Report(log); counts != (Counts{LabelTooLong: 3}) || example != "third" {
		t.Errorf("got %+v and %q", counts, example)
	}
}
