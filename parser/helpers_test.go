package parser

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"weir/metric"
)

// transcript writes down what a parser finds.
type transcript struct {
	entries        []string
	leads, refused int
	aliases        []metric.Series
	inspect        func(*metric.Series, *metric.Sample)
}

func (t *transcript) Alias(s *metric.Series) metric.Alias {
	t.aliases = append(t.aliases, metric.Series{ID: strings.Clone(s.ID), Meta: strings.Clone(s.Meta), Kind: s.Kind})
	return metric.Alias(len(t.aliases) - 1)
}

func (t *transcript) Forget() { t.aliases = nil }

func (t *transcript) Add(samples []metric.Sample) {
	for i := range samples {
		t.add(&t.aliases[samples[i].Alias], &samples[i])
	}
}

func (t *transcript) AddTo(series []metric.Series, samples []metric.Sample) {
	for i := range samples {
		t.add(&series[i], &samples[i])
	}
}

func (t *transcript) add(series *metric.Series, s *metric.Sample) {
	if t.inspect != nil {
		t.inspect(series, s)
	}
	var entry string
	switch s.Op {
	case metric.Add:
		entry = fmt.Sprint("+", s.Value*s.Weight)
	case metric.Replace:
		entry = fmt.Sprint("=", s.Value*s.Weight)
	case metric.Observe:
		entry = fmt.Sprint(s.Value, "x", s.Weight)
	case metric.Include:
		entry = fmt.Sprintf("has %x", s.Whole)
	case metric.Average:
		entry = fmt.Sprint("~", s.Value)
	case metric.Read:
		entry = fmt.Sprint("reads ", s.Value, "/", s.Whole)
	case metric.Advance:
		entry = fmt.Sprint("advances ", s.Value)
	case metric.Relay:
		entry = fmt.Sprint(s.Value*s.Weight, "@", strconv.FormatFloat(float64(s.Time/1e3)/1e6, 'f', -1, 64))
	}
	entry = fmt.Sprint(series.Kind, " ", series.ID, " ", entry)
	for bit, name := range []string{" ms", " once", " verbatim"} {
		if s.Flags>>bit&1 != 0 {
			entry += name
		}
	}
	if series.Text != "" {
		entry += fmt.Sprintf(" %q", series.Text)
	}
	if series.Meta != "" {
		entry += " meta" + series.Meta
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
	o.Interval = 10 * time.Second
	t := new(transcript)
	return must(New(t, o)), t
}

func must(p *Parser, err error) *Parser {
	if err != nil {
		panic(err)
	}
	return p
}

type cases []struct{ in, want string }

// check parses each payload twice, since the second time comes from the cache.
func (cs cases) check(t *testing.T, o Options) {
	t.Helper()
	atNow(t, func(t *testing.T) { cs.compare(t, o) })
}

// atNow runs a test at the virtual time 1800000000.5.
func atNow(t *testing.T, test func(*testing.T)) {
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(time.Until(time.UnixMilli(1_800_000_000_500)))
		test(t)
	})
}

func (cs cases) compare(t *testing.T, o Options) {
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

func (discard) Alias(*metric.Series) metric.Alias      { return 0 }
func (discard) Forget()                                {}
func (discard) Add([]metric.Sample)                    {}
func (discard) AddTo([]metric.Series, []metric.Sample) {}
func (discard) Refuse(string, Reason)                  {}
