package otlp_test

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"weir/metric"
	"weir/tags"
)

func idOf(isAsSent bool, name string, pairs ...string) string {
	b := tags.Builder{AsSent: isAsSent}
	b.AddNodes(name)
	for ; len(pairs) > 0; pairs = pairs[2:] {
		b.Add(pairs[0], pairs[1])
	}
	id, _, _ := b.Build(true)
	return strings.Clone(id)
}

func TestNamesAndAttributesAreAsSent(t *testing.T) {
	withMeta := gauge("meta", 1)
	withMeta.Meta = ";agent=x"
	withSink(t, deltas, func(s *sink) {
		s.want(s.flush(
			gauge(idOf(false, "safe", "name", "x", "b", "1"), 1),
			gauge(idOf(true, "a/b c;d", "name", "x", "_name", "y", "k=;", "é ;"), 1),
			described(gauge("doc", 1), metric.Descriptor{Name: "example.com/doc\xff", Unit: "By", Description: "Bytes\xff."}),
			described(gauge("plain;empty=", 1), metric.Descriptor{Unit: "1"}),
			gauge("rate;mtype=rate;unit=MB/s", 1), withMeta,
			metric.Point{ID: "weir.web1.lines", Kind: metric.Gauge, Origin: metric.Own},
		),
			"a/b c;d{_name=y,k=;=é ;,name=x} gauge at 10s: 1",
			"example.com/doc\uFFFD gauge By Bytes\uFFFD. at 10s: 1",
			"meta gauge {agent=x} at 10s: 1",
			"plain gauge at 10s: 1",
			"rate{mtype=rate,unit=MB/s} gauge MBy/s at 10s: 1",
			"safe{b=1,name=x} gauge at 10s: 1",
			"weir.lines gauge at 10s: 0")
	})
}

func TestANameHasOneType(t *testing.T) {
	set := metric.Point{ID: "a", Kind: metric.Set, Value: 3}
	withSink(t, deltas, func(s *sink) {
		s.want(s.flush(set, gauge("a;k=v", 2), counter("a", 1), gauge("b", 1)),
			"a delta sum 0s to 10s: 1", "a.gauge{k=v} gauge at 10s: 2", "a.set gauge at 10s: 3", "b gauge at 10s: 1")
		s.want(s.flush(set, counter("b", 5), gauge("b", 1)), "a.set gauge at 20s: 3", "b gauge at 20s: 1", "b.counter delta sum 10s to 20s: 5")
		s.want(s.flush(set, gauge("a", 2)), "a gauge at 30s: 2", "a.set gauge at 30s: 3")
	})
}

func TestARelayedSeriesHasItsOwnStream(t *testing.T) {
	withSink(t, deltas, func(s *sink) {
		s.want(s.flush(relayed(counter("a;z=1", 2), 5*time.Second), counter("a;z=1", 1)),
			"a{weir.source=relayed,z=1} delta sum 0s to 5s: 2", "a{z=1} delta sum 0s to 10s: 1")
	})
}

func TestTwoSeriesNeverShareAStream(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(words ...string) string { return words[random.IntN(len(words))] }
	withSink(t, deltas, func(s *sink) {
		for range 50 {
			type series struct {
				id     string
				kind   metric.Kind
				origin metric.Origin
			}
			var points []metric.Point
			seen, clashes := map[series]bool{}, s.Stats().LeftOut.Clash
			for range 40 {
				keys := []string{"name", "_name", "weir.source", "k", "k.", "k-"}
				id := idOf(random.IntN(2) == 0, pick("a", "a.gauge", "a.set", "a b"), pick(keys...), pick("", "x", "relayed"), pick(keys...), pick("", "x"))
				p := metric.Point{ID: id, Kind: [...]metric.Kind{metric.Counter, metric.Gauge, metric.Set}[random.IntN(3)], Value: 1}
				if random.IntN(2) == 0 {
					p = relayed(p, time.Since(epoch))
				}
				if key := (series{id, p.Kind, p.Origin}); !seen[key] {
					seen[key], points = true, append(points, p)
				}
			}
			streams, types := map[string]bool{}, map[string]string{}
			for _, p := range s.flush(points...) {
				name, _, _ := strings.Cut(p.stream, "{")
				if streams[p.stream] || types[name] != "" && types[name] != p.about {
					t.Fatalf("%v has the stream or the name of another", p)
				}
				streams[p.stream], types[name] = true, p.about
			}
			if got := len(streams) + int(s.Stats().LeftOut.Clash-clashes); got != len(points) {
				t.Fatalf("%d of %d series were sent or counted", got, len(points))
			}
		}
		s.End()
		if got := s.Stats(); got.Bytes != 0 || got.Series != 0 {
			t.Errorf("the figures at the end are %+v", got)
		}
	})
}
