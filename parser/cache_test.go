package parser

import (
	"fmt"
	"strings"
	"testing"
)

func TestCacheIsBoundedAndStaysRightAsItIsCleared(t *testing.T) {
	p, found := newParser(Options{})
	value := strings.Repeat("v", 4000)
	for i := 0; p.cache.generation < 2; i++ {
		// The known line is looked up before the new one clears the cache.
		p.Parse(fmt.Appendf(nil, "known.line:1|c\r\na:1|c|#k:%s%d\r\nknown.line:2|c", value, i))
		if got, want := found.take(), fmt.Sprintf("counter known.line +1, counter a;k=%s%d +1, counter known.line +2", value, i); got != want {
			t.Fatalf("payload %d is %q", i, got)
		}
		if size := len(found.aliases) * 2 * len(value); size > cacheSize {
			t.Fatalf("the cache stands for %d bytes", size)
		}
	}
}

func TestWhatIsNotWorthCaching(t *testing.T) {
	p, found := newParser(Options{ExemplarKeys: []string{"trace_id"}})
	if p.Parse([]byte("a:1|c|#trace_id:1\na:1|c:2|c\na:1|zz")); len(found.aliases) > 0 {
		t.Errorf("cached %v", found.aliases)
	}
	for i := range 2 * cheapAliases {
		found.take()
		p.Parse(fmt.Appendf(nil, "plain.%d:1|c", i))
	}
	p.Parse([]byte("tagged:1|c|#k:v"))
	want := fmt.Sprintf("counter plain.%d +1, counter tagged;k=v +1", 2*cheapAliases-1)
	if got := found.take(); got != want || len(found.aliases) != cheapAliases+1 {
		t.Errorf("got %q with %d aliases", got, len(found.aliases))
	}
}

func TestCachedLinesStayRightAmongManyPlainNames(t *testing.T) {
	p, found := newParser(Options{})
	for i := range cheapAliases {
		p.Parse(fmt.Appendf(nil, "plain.%d:1|c", i))
	}
	found.take()
	for round := range 2 * blindRuns {
		p.Parse(fmt.Appendf(nil, "new.%d:1|c", round))
		p.Parse([]byte("plain.1:2|c\ntagged:3|c|#k:v"))
		if got, want := found.take(), fmt.Sprintf("counter new.%d +1, counter plain.1 +2, counter tagged;k=v +3", round); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
	if p.Parse([]byte("plain.1:2|c")); p.run.blind != 0 {
		t.Error("the cache is not back in use")
	}
}
