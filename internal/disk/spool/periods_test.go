package spool

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"weir/metric"
)

func TestPeriodsAreThoseOfTheBlocksInOrder(t *testing.T) {
	dir := newDir(t)
	push(open(t, dir, roomy()), 0, 3)
	var want []metric.Period
	for n := range 3 {
		want = append(want, block(n)[0].Period)
	}
	isSame := func(a, b metric.Period) bool { return a.Start.Equal(b.Start) && a.End.Equal(b.End) }
	if got := Periods(dir); !slices.EqualFunc(got, want, isSame) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// An open spool renames a new label into place while Periods may be listing its files.
func TestAFileThatIsRenamedAfterTheListingHidesNoSegment(t *testing.T) {
	dir := newDir(t)
	q := open(t, dir, roomy())
	push(q, 0, 3)
	q.Close()
	newLabel := filepath.Join(dir, labelFile+".new")
	must(t, os.Link(filepath.Join(dir, labelFile), newLabel))
	entries, err := os.ReadDir(dir)
	must(t, err)
	must(t, os.Remove(newLabel))

	segments, err := readHeaders(dir, entries)
	must(t, err)
	var got []string
	for _, s := range segments {
		got = append(got, filepath.Join(dir, segmentName(s.from)))
	}
	if want := segmentFiles(dir); len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
