package page

import (
	"fmt"
	"hash/maphash"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"weir/internal/testkit/heap"
	"weir/metric"
)

func TestAListsTablesKeepToTheirShare(t *testing.T) {
	for _, bytes := range []int{0, 6 << 20} {
		for _, tags := range []string{"", ";env=prod;method=GET;route=/api/v2/orders;service=checkout;status=200;version=1.24.3"} {
			limits := limitsOf(bytes)
			before := heap.Live()
			counted := newHashSet(1<<30, limits.counted)
			table := newGroupTable(limits.groups, strings.Compare, "")
			table.sizes = &sizeSketch{seed: maphash.MakeSeed(), bytes: limits.sketch}
			// Falling names all enter the table. It is at its fullest just before it drops some.
			for i := 900000; i > 890000 || table.bytes < limits.groups*95/100 && len(table.groups) < 2*maxGroups-1; i-- {
				table.add(metric.Gauge, fmt.Sprint("shop.session.", i, ".age", tags))
			}
			if used := int(heap.Live() - before); used > limits.work*11/10 {
				t.Errorf("%d names with tags %q take %d bytes, of %d", len(table.groups), tags, used, limits.work)
			}
			runtime.KeepAlive(counted)
			runtime.KeepAlive(table)
		}
	}
}

func TestHashSetHasOnlyWhatWasAdded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	set := newHashSet(1<<20, 4000)
	var added []uint64
	for set.room > 0 {
		hash := random.Uint64()
		set.add(hash)
		added = append(added, hash)
	}
	for _, hash := range added {
		if !set.has(hash) || set.has(random.Uint64()) {
			t.Fatalf("wrong about %x or the next", hash)
		}
	}
	if len(added) != 750 {
		t.Errorf("it took %d hashes, want 750", len(added))
	}
}

func FuzzAnyQueryIsRead(f *testing.F) {
	for _, seed := range []string{
		`sum by (a) (rate(x{a=~"b|c",d!="e`, "seriesByTag('name=~a(b|c)','x!=~", "a.{b,c}.[0-9]?", "\xff(*|\\)", "{__name__=~\"|\"}", "a%ff=\"", "東*京",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s := parseSelector(text[:min(len(text), maxQuery)])
		if s == nil {
			return
		}
		if len(s.globs) > maxGlobs || len(s.conditions) > maxConditions {
			t.Errorf("%d globs and %d conditions", len(s.globs), len(s.conditions))
		}
		shaper := shaper{vocabulary: vocabularyOf(s), conditions: s.conditions}
		shaper.shapeOf(metric.Gauge, "a.b;c=d")
		s.closenessOf("a.b;c=d", []string{text})
	})
}
