package accounts

import (
	"fmt"
	"slices"
	"testing"
	"testing/synctest"
	"time"
)

func from(sender string) func() string { return func() string { return sender } }

func TestEqualRefusalsAreGrouped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var e examples
		start := time.Now()
		for _, line := range []string{"a:1|x", "a:1|y", "a:1|x|#k:v", "a;host=db:1:5|x", "a;host=db:2:5|x", "_sc|db|9", "_sc|db|8", "path x 100"} {
			e.offer(line, from("one"))
		}
		time.Sleep(5 * time.Second)
		e.offer("path y 105", from(""))
		for range 1000 {
			e.offer("a:2.5|x", from("two"))
		}
		var got []string
		for _, r := range e.appendTo(nil, "", "") {
			got = append(got, fmt.Sprint(r.Count, " ", r.Line, " ", r.Senders, " ", r.First.Sub(start), " ", r.Time.Sub(start)))
		}
		want := []string{
			"1001 a:2.5|x [two one] 0s 5s", "2 path y 105 [one] 0s 5s", "1 _sc|db|8 [one] 0s 0s", "1 _sc|db|9 [one] 0s 0s",
			"1 a;host=db:2:5|x [one] 0s 0s", "1 a;host=db:1:5|x [one] 0s 0s", "1 a:1|x|#k:v [one] 0s 0s", "1 a:1|y [one] 0s 0s",
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func TestExamplesKeepToTheirLimits(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var e examples
		lookUps := 0
		sender := func() string {
			lookUps++
			return fmt.Sprint("port", lookUps)
		}
		const seconds = 3
		for second := range seconds {
			time.Sleep(time.Second)
			for i := range 1000 {
				e.offer(fmt.Sprint("new", second, ".", i), sender)
				e.offer("repeated", sender)
			}
		}
		all := e.appendTo(nil, "", "")
		if len(all) != maxExamples || all[0].Count != seconds*1000 || len(all[0].Senders) != maxSenders || all[1].Line != "new2.15" {
			t.Errorf("got %+v", all)
		}
		if lookUps > seconds*(maxExamples+maxSenders) {
			t.Errorf("%d senders were looked up", lookUps)
		}
		if n := testing.AllocsPerRun(10, func() { e.offer("repeated", sender) }); n > 0 {
			t.Errorf("a line of a flood makes %v allocations", n)
		}
	})
}
