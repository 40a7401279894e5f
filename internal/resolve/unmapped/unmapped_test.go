package unmapped

import (
	"fmt"
	"reflect"
	"testing"
)

func TestGroups(t *testing.T) {
	s := NewSample()
	for range 2 {
		for i := range 5 {
			for _, name := range []string{fmt.Sprintf("shop.user%d.hits", i), fmt.Sprintf("shop.user%d.time", i), "shop.a/b"} {
				s.Add(name, name)
			}
			s.Add(fmt.Sprint("tagged;id=", i), "tagged")
			s.Add(fmt.Sprint("tagged;user=", i), "tagged")
		}
	}
	want := Report{Series: 21, Groups: []Group{
		{Glob: "tagged", Series: 10},
		{"shop.*.hits", 5, []string{"shop.user0.hits", "shop.user1.hits", "shop.user2.hits"}},
		{"shop.*.time", 5, []string{"shop.user0.time", "shop.user1.time", "shop.user2.time"}},
		{"shop.*", 1, []string{"shop.a/b"}},
	}}
	if got := s.Report(10); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestManySeriesAreEstimated(t *testing.T) {
	const series = 100_000
	s := NewSample()
	for i := range series {
		name := fmt.Sprintf("session.%d.age", i)
		s.Add(name, name)
	}
	// The standard error is about 3%.
	r := s.Report(10)
	if len(s.names) > maxSeries || !r.IsEstimate || len(r.Groups) != 1 || r.Groups[0].Glob != "session.*.age" ||
		r.Series < series*3/4 || r.Series > series*5/4 {
		t.Errorf("%d names are kept, and give %+v", len(s.names), r)
	}
}
