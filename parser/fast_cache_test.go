package parser

import (
	"fmt"
	"strings"
	"testing"

	"weir/metric"
)

func TestAHandlerThatCannotReleaseIsHeldToTheDefaultLimit(t *testing.T) {
	p, found := newParser(Options{})
	value := strings.Repeat("v", 4000)
	for i := range 3 * defaultCacheBytes / len(value) {
		p.Parse(fmt.Appendf(nil, "known.line:1|c\r\na:1|c|#k:%s%d\r\nknown.line:2|c", value, i))
		if got, want := found.take(), fmt.Sprintf("counter known.line +1, counter a;k=%s%d +1, counter known.line +2", value, i); got != want {
			t.Fatalf("payload %d is %q", i, got)
		}
		if size := len(found.aliases) * len(value); size > defaultCacheBytes {
			t.Fatalf("the cache stands for %d bytes", size)
		}
	}
}

type aliasCounter struct {
	discard
	held, most int
}

func (c *aliasCounter) Alias(*metric.Series) metric.Alias {
	c.held++
	c.most = max(c.most, c.held)
	return 0
}

func (c *aliasCounter) Forget()           { c.held = 0 }
func (*aliasCounter) GrowCache(n int) int { return n }

func TestAHandlerThatCannotReleaseGetsAtMostMaxAliases(t *testing.T) {
	counter := new(aliasCounter)
	p := must(New(counter, Options{}))
	for i := range MaxAliases + 1000 {
		p.Parse(fmt.Appendf(nil, "n%d:1|c", i))
	}
	if counter.most != MaxAliases {
		t.Errorf("it had %d aliases", counter.most)
	}
}

func TestLinesThatShareASpelling(t *testing.T) {
	for _, c := range []struct {
		payload string
		aliases int
	}{
		{"a:1|g\na:-2.5|g\na:+1e3|g\na:0.12345678901234567|g", 1},
		{"a:1|d\na:1:2:3|d", 1},
		{"a:x|s\na:y|s", 1},
		{"a:1|c|T1700000000\na:1|c|T1700000001\na:1|c", 2},
		{"a:1|ms|#trace_id:1,k:v|c:ci-1\na:1|ms|#trace_id:22,k:v|c:ci-1", 1},
		{"a,trace_id=1:1|ms\na,trace_id=22:1|ms\na[trace_id=1].b:1|ms\na[trace_id=2].b:1|ms", 2},
		{"a:1|ms|x:t=1\na:1|ms|x:t=2&s=3", 1},
		{"a:1|c|#k:[trace_id:1]\na:1|c|#k:[trace_id:2]", 2},
		{"a:1|ms|#trace_id:a b\na:1|c:2|c\na:1|zz", 0},
	} {
		p, found := newReleasingParser(Options{ExemplarKeys: []string{"trace_id"}}, defaultCacheBytes)
		p.Parse([]byte(c.payload))
		if len(found.aliases) != c.aliases {
			t.Errorf("%q gets the aliases %v, want %d", c.payload, found.aliases, c.aliases)
		}
	}
}

func TestExemplarKeysThatCannotBeMasked(t *testing.T) {
	cases{
		{"a,x:y=123456|s", fmt.Sprintf("set ax has %x", metric.HashMember("y=123456"))},
		{"a:1|ms|#what:x", `timer a 1x1 ms "what=x\n"`},
		{"a:1|ms|#mtype:gauge", `timer a 1x1 "mtype=gauge\n"`},
		{"a:1|ms|#mtype:other", "bad_mtype"},
	}.check(t, Options{ExemplarKeys: []string{"x:y", "what", "mtype"}})
}

func sendNumbered(p *Parser, found *releasing, format string, from, to int) {
	for i := from; i < to; i++ {
		p.Parse(fmt.Appendf(nil, format, i))
		found.take()
	}
}

func heldWithPrefix(found *releasing, prefix string) (n int) {
	for _, series := range found.aliases {
		if strings.HasPrefix(series.ID, prefix) {
			n++
		}
	}
	return n
}

func TestAFullCacheKeepsWhatIsInUse(t *testing.T) {
	const limit, steady = 64 << 10, 500
	p, found := newReleasingParser(Options{}, limit)
	for round := range 40 {
		sendNumbered(p, found, "steady.%d:1|c", 0, steady)
		sendNumbered(p, found, "flood.%d:1|c", 1000*round, 1000*round+1000)
		// An insertion can move an entry to just ahead of the clock's hand, so one or two may go early.
		if got := heldWithPrefix(found, "steady."); got < steady*97/100 {
			t.Fatalf("round %d leaves %d steady spellings", round, got)
		}
	}
	if bytes := p.cache.entries.Bytes() + found.AliasBytes(); bytes > limit || bytes < limit*3/4 || found.held() != p.cache.entries.Len() {
		t.Errorf("%d entries hold %d aliases and %d bytes", p.cache.entries.Len(), found.held(), bytes)
	}

	for range 50 {
		sendNumbered(p, found, "later.%d:1|c", 0, steady)
	}
	if got := heldWithPrefix(found, "later."); got < steady*9/10 {
		t.Errorf("only %d spellings that keep coming have got in", got)
	}
}

func TestFormsOfTheirOwnAreHeldToTheLimit(t *testing.T) {
	const limit = 64 << 10
	p, found := newReleasingParser(Options{Views: []View{{Match: "*", Name: "all", Columns: []string{}}}}, limit)
	sendNumbered(p, found, "n%d:1|c", 0, 10_000)
	if entries := p.cache.entries.Len(); entries < 100 || p.cache.ownBytes > limit || found.held() != 2*entries {
		t.Errorf("%d entries hold %d aliases and %d bytes", entries, found.held(), p.cache.ownBytes)
	}
}

func TestEachSampleRateKeepsItsWeight(t *testing.T) {
	p, found := newReleasingParser(Options{}, defaultCacheBytes)
	for range 2 {
		for i := range 2 * maxSharedForms {
			rate := float64(i+1) / 4096
			p.Parse(fmt.Appendf(nil, "a:1|c|@%v", rate))
			if got, want := found.take(), fmt.Sprint("counter a +", 1/rate); got != want {
				t.Fatalf("got %q, want %q", got, want)
			}
		}
	}
}

func TestOrphansLeaveTheCacheAndItShrinks(t *testing.T) {
	p, found := newReleasingParser(Options{}, defaultCacheBytes)
	sendNumbered(p, found, "n%d:1|c", 0, 10_000)
	found.orphans = func(a metric.Alias) bool { return a >= 3 }
	p.Parse([]byte("n2:1|c\nn3:1|c"))
	if got := found.take(); got != "counter n2 +1, counter n3 +1" || found.held() != 4 || p.cache.entries.Bytes() > 1<<10 {
		t.Errorf("got %q, with %d aliases and %d bytes", got, found.held(), p.cache.entries.Bytes())
	}
}
