package agent

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// withLargeFlushes has more series than the page can keep a flush of. The rule takes what little memory the page had.
func withLargeFlushes(t *testing.T, test func(*testing.T, *rig)) {
	t.Helper()
	withRig(t, "shards = 2\nlimits.memory = '64MiB'\nupgrade = [{match = 'old', tags = {what = 'new', unit = 'B', mtype = 'gauge'}}]", func(t *testing.T, r *rig) {
		r.openPage()
		for i := range 3000 {
			r.send(fmt.Sprintf("n%04d:1|g|#padding:%s", i, strings.Repeat("x", 60)))
		}
		test(t, r)
	})
}

func TestPageFindsWhatNoShardHoldsAfterALargeFlush(t *testing.T) {
	withLargeFlushes(t, func(t *testing.T, r *rig) {
		r.send("_sc|db.up|0", "db.relayed 1 1700000000")
		r.next() // before anybody has looked
		r.next()
		expect(t, r.browse(t, "/page/list?q=db.up"), `"too_large":true`, `"once":true`)
		same(t, r.search(t, "db."), "db.relayed db.up")
		same(t, r.search(t, "stats.gauges.db.up"), "db.up")
		same(t, r.search(t, "weir lines.refused"), "weir.web1_example.lines.refused")
		same(t, fmt.Sprint(r.list(t, "").Senders), "3002")
	})
}

// The shards hold running totals that are not flushed, so they have more series than the flush has points.
func TestPageFindsAServiceCheckWhateverTheShardsHold(t *testing.T) {
	withLargeFlushes(t, func(t *testing.T, r *rig) {
		for i := range 10 {
			r.send(fmt.Sprintf("metric=total%d unit=B mtype=counter  5 1800000001", i))
		}
		r.next()
		r.send("_sc|db.up|0")
		r.next()
		same(t, r.search(t, "db.up"), "db.up")
		expect(t, r.browse(t, "/page/list?q=db.up"), `"too_large":true`, `"once":true`)
	})
}

func TestPagePagesWithLittleMemory(t *testing.T) {
	withLargeFlushes(t, func(t *testing.T, r *rig) {
		for i := range 300 {
			r.send(fmt.Sprintf("wide:1|g|#user:%d", i))
		}
		var names []string
		for at := ""; len(names) == 0 || at != ""; {
			l := r.list(t, "after="+strings.ReplaceAll(at, " ", "+"))
			names, at = append(names, l.groupIDs()...), l.Next
			if l.Names > 500 {
				t.Fatalf("the table holds %d names", l.Names)
			}
		}
		same(t, fmt.Sprint(len(names), slices.IsSorted(names), len(slices.Compact(names))), "3001 true 3001")
		same(t, fmt.Sprint(r.list(t, "sort=series").Groups[0]), "{wide 300 [gauge] [user]}")
	})
}
