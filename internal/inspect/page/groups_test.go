package page

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"weir/metric"
)

func TestGroupTableIsBoundedAndExact(t *testing.T) {
	const names = 10 * maxGroups
	var ids []string
	for name := range names {
		for i := range 1 + name%3 {
			ids = append(ids, fmt.Sprintf("n%05d;env=prod;i=%d", name, i))
		}
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
	table := newGroupTable(maxWork, strings.Compare, "n00099")
	for _, id := range ids {
		table.add(metric.Gauge, id)
		if len(table.groups) >= 2*maxGroups {
			t.Fatalf("the table holds %d names", len(table.groups))
		}
	}
	groups := table.sorted()
	if len(groups) < maxGroups {
		t.Fatalf("got %d names", len(groups))
	}
	for i, g := range groups {
		name := 100 + i
		want := groupSummary{fmt.Sprintf("n%05d;env=prod", name), 1 + name%3, []string{"gauge"}, []string{"i"}}
		if want.Series == 1 {
			want.ID, want.Varying = want.ID+";i=0", []string{}
		}
		if got := g.summary(); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	}
}

func TestFlushedNameInEverySyntax(t *testing.T) {
	want := flushedName{path: "a.b", labels: []label{{"le", "=", "1"}, {"route", "=", "/x,y.z"}}}
	for _, text := range []string{
		`A.b{le="1.0", route="/x,y.z"}`, `a.b;le=1;route=/x%2Cy.z`, `a.b.le=1.route=%2Fx%2Cy%2Ez`, `le=1 metric=a.b  route=/x%2Cy.z`,
	} {
		if got := parseFlushedName(text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}
