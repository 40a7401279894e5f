package parser

import (
	"fmt"
	"strings"
	"testing"

	"weir/metric"
)

// transcript writes down what a parser finds.
type transcript struct {
	entries        []string
	leads, refused int
}

func (t *transcript) Add(s *metric.Sample) {
	var entry string
	switch s.Op {
	case metric.Add:
		entry = fmt.Sprint("+", s.Value)
	case metric.Replace:
		entry = fmt.Sprint("=", s.Value)
	case metric.Observe:
		entry = fmt.Sprint(s.Value, "x", s.Weight)
	case metric.Include:
		entry = fmt.Sprintf("has %x", s.Member)
	}
	entry = fmt.Sprint(s.Kind, " ", s.ID, " ", entry)
	if s.Flags&metric.Millis != 0 {
		entry += " ms"
	}
	if s.Meta != "" {
		entry += " meta" + s.Meta
	}
	t.entries = append(t.entries, entry)
	if s.Lead {
		t.leads++
	}
}

func (t *transcript) Refuse(_ string, why Reason) {
	t.entries = append(t.entries, why.String())
	t.refused++
}

func (t *transcript) take() string {
	text := strings.Join(t.entries, ", ")
	t.entries = nil
	return text
}

func newParser(o Options) (*Parser, *transcript) {
	o.Hasher = metric.NewHasher()
	t := new(transcript)
	return New(t, o), t
}

type cases []struct{ in, want string }

// check parses each payload twice, since the second time comes from the cache.
func (cs cases) check(t *testing.T, o Options) {
	t.Helper()
	p, found := newParser(o)
	for _, c := range cs {
		for _, pass := range []string{"first", "again"} {
			p.Parse([]byte(c.in))
			if got := found.take(); got != c.want {
				t.Errorf("%.200q, %s:\n got %.300s\nwant %.300s", c.in, pass, got, c.want)
			}
		}
	}
}

func has(member string) string { return fmt.Sprintf("has %x", metric.HashMember(member)) }

type discard struct{}

func (discard) Add(*metric.Sample)    {}
func (discard) Refuse(string, Reason) {}
