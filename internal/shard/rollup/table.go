package rollup

import (
	"hash/maphash"
	"unsafe"

	"weir/internal/table"
	"weir/metric"
)

// Table holds roll-ups during one flush. It is for one goroutine at a time.
type Table struct {
	namer                      Namer
	exactSamples, exactMembers int

	seed    maphash.Seed
	totals  *table.Table[total]
	details []*detail
	lasting map[*metric.Descriptor]*metric.Descriptor // see withoutTTL
	summary metric.Summary                            // scratch
}

// DetailSize is what a roll-up takes beside its Size if it is more than a plain number.
const DetailSize = int64(unsafe.Sizeof(detail{})) + 16

// Size returns the most bytes that a roll-up takes in a table, with its slots.
func (t Target) Size() int64 { return int64(table.SizeOf[total](len(t.Key))) + 4*8 }

// NewTable returns an empty table.
func NewTable(rules []Rule, exactSamples, exactMembers int) *Table {
	return &Table{
		namer: NewNamer(rules), exactSamples: exactSamples, exactMembers: exactMembers,
		seed: maphash.MakeSeed(), totals: table.New[total](), lasting: map[*metric.Descriptor]*metric.Descriptor{},
	}
}

// Add takes a series' point, and its members if it is a set.
func (t *Table) Add(p *metric.Point, members *metric.Members) { t.add(p, members, true) }

// AddSilent takes a series that is not flushed. It counts in a roll-up that has other members.
func (t *Table) AddSilent(p *metric.Point) { t.add(p, nil, false) }

func (t *Table) add(p *metric.Point, members *metric.Members, isFlushed bool) {
	if isRollup(p.ID) {
		t.totalOf(string(rune(p.Kind)) + p.ID).isSent = isFlushed
		return
	}
	for _, target := range t.namer.Targets(p.Kind, p.ID) {
		to := t.totalOf(target.Key)
		if to.series == 0 {
			t.begin(to, p, target.isAverage)
		}
		to.isFlushed = to.isFlushed || isFlushed
		t.addPoint(to, p, members)
	}
}

func (t *Table) totalOf(key string) *total {
	hash := maphash.String(t.seed, key)
	e := t.totals.Find(hash, key)
	if e == nil {
		e = t.totals.Insert(hash, key)
	}
	return &e.Value
}

// Merge moves all of another table into t.
func (t *Table) Merge(other *Table) {
	other.totals.Drain(func(e *table.Entry[total]) {
		t.mergeTotal(t.totalOf(e.Key()), &e.Value, other.takeDetail(&e.Value))
	})
}

// Blocks empties the table into blocks, with the roll-ups that keep accepts. One that a sender
// has made is not written over.
func (t *Table) Blocks(period metric.Period, keep func(*metric.Point) bool) []*metric.Block {
	var snapshot metric.Snapshot
	var point metric.Point
	t.totals.Drain(func(e *table.Entry[total]) {
		from, d := &e.Value, t.takeDetail(&e.Value)
		if from.isSent || !from.isFlushed {
			return
		}
		point = metric.Point{Kind: metric.Kind(e.Key()[0]), ID: e.Key()[1:]}
		from.fill(&point, d, &t.summary)
		if keep(&point) {
			snapshot.Add(&point)
		}
	})
	return snapshot.Blocks(period)
}
