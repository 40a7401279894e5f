package graphite

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"weir/flush"
	"weir/flush/internal/flushtest"
	"weir/tags"
)

func relaySafeName(isDotted bool, id string) string {
	const before = "earlier.line;_is_=%\n"
	path, list := tags.Split(id)
	n := relaySafeNamer{isDotted: isDotted}
	return strings.TrimPrefix(string(n.appendName([]byte(before), path, list)), before)
}

func TestRelaySafeNames(t *testing.T) {
	for _, c := range []struct{ id, tagged, dotted string }{
		{"stats.a-b.c_d", "stats.a-b.c_d", "stats.a-b.c_d"},
		{"a.b;host=w.x;url=/a%2F", "a.b;host=w.x;url=/a%2F", "a.b.host:w#2Ex.url:#2Fa#252F"},
		{"sent;mtype=count;unit=B", "sent._;mtype=count;unit=B", "sent.mtype:count.unit:B"},
		{"sent._;k=v", "sent.#5F;k=v", "sent._.k:v"},
		{"sent._", "sent._", "sent._"},
		{"a.b;mtype=rate;orig_unit=μs;unit=μs/s", "a.b;mtype=rate;orig_unit=us;unit=us/s", "a.b.mtype:rate.orig_unit:us.unit:us#2Fs"},
		{"a.b;mtype=gauge;unit=us", "a.b;mtype=gauge;unit=#75s", "a.b.mtype:gauge.unit:#75s"},
		{"a.b;unit=us", "a.b;unit=us", "a.b.unit:us"},
		{"a.b;unit=μs", "a.b;unit=#CE#BCs", "a.b.unit:#CE#BCs"},
		{"x_is_is_y.z_is_w", "x_is#5Fis_y.z_is_w", "x_is#5Fis_y.z_is_w"},
		{"db:5432.é#%=/", "db:5432.#C3#A9#23#25#3D#2F", "db#3A5432.#C3#A9#23#25#3D#2F"},
		{".a..b.", "#2Ea.#2Eb#2E", "#2Ea.#2Eb#2E"},
		{"a.b;.k=../..;q=x=y", "a.b;#2Ek=.#2E/.#2E;q=x#3Dy", "a.b.#2Ek:#2E#2E#2F#2E#2E.q:x#3Dy"},
		{"a.b;gz=1;gé=2", "a.b;g#C3#A9=2;gz=1", "a.b.gz:1.g#C3#A9:2"},
		{"a.\x1aE6;shop=Main\x1a20St", "a.#E6;shop=Main#20St", "a.#E6.shop:Main#20St"},
	} {
		if got := relaySafeName(false, c.id); got != c.tagged {
			t.Errorf("%q is %q, want %q", c.id, got, c.tagged)
		}
		if got := relaySafeName(true, c.id); got != c.dotted {
			t.Errorf("%q is %q when dotted, want %q", c.id, got, c.dotted)
		}
	}
}

// passesRelays is what both relays forward as it is, but for "_is_" and dots in a row.
var passesRelays = regexp.MustCompile(`^[\w:#-]+((\.[\w:#-]+)+(;[^;=!.][^;=!]*=[^;=]+)*)?$`)

func TestRelaySafeNamesPassAndStayDistinct(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "_", ".", "._", "=", ":", "#", "#5F", "#3D", "%", "%3D", "_is", "_is_", "é", "#C3#A9", " ", "#20", "μs", "us", "#75s"}
	word := func() (word string) {
		if rng.IntN(40) == 0 {
			word = strings.Repeat("é", 40+rng.IntN(1500))
		}
		for range 1 + rng.IntN(2) {
			word += pieces[rng.IntN(len(pieces))]
		}
		return word
	}
	for _, isAsSent := range []bool{false, true} {
		owners := map[bool]map[string]string{false: {}, true: {}}
		var b tags.Builder
		for range 15_000 {
			b.Reset()
			b.AsSent = isAsSent
			b.SetPath([]string{"a", word(), "a." + word()}[rng.IntN(3)])
			for range rng.IntN(4) {
				b.Add([]string{word(), "mtype", "unit"}[rng.IntN(3)], word())
			}
			id, _, fault := b.Build(true)
			if fault != tags.Sound {
				continue
			}
			for isDotted, owner := range owners {
				name := relaySafeName(isDotted, id)
				if other, isTaken := owner[name]; isTaken && other != id {
					t.Fatalf("%q and %q are both %q", other, id, name)
				}
				owner[name] = strings.Clone(id)
				checkRelaySafe(t, name)
			}
		}
	}
}

func checkRelaySafe(t *testing.T, name string) {
	t.Helper()
	first, _, _ := strings.Cut(name, ".")
	isPrintable := !strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' })
	if !isPrintable || !passesRelays.MatchString(name) || strings.Contains(first, "_is_") || strings.Contains(name, "..") {
		t.Fatalf("a relay would change or drop %q", name)
	}
	parts := strings.Split(name, ";")
	if len(parts) == 1 {
		checkStorable(t, name)
	} else if len(name) > maxTaggedName || !slices.IsSorted(parts[1:]) {
		t.Fatalf("carbon would refuse or reorder %q", name)
	}
}

func TestALongRelaySafeNameIsCutToCarbonsLine(t *testing.T) {
	id := "a.b;k=1;v=" + strings.Repeat("é", 4000)
	a, b := relaySafeName(false, id+"a"), relaySafeName(false, id+"b")
	if !regexp.MustCompile(`^a\.b;##=##[0-9a-f]{32};k=1$`).MatchString(a) || a == b {
		t.Errorf("got %q and %q", a, b)
	}
}

func TestRelaySafeNamesDoNotAllocate(t *testing.T) {
	for _, naming := range []Naming{Tagged, Dotted} {
		e := newEncoder(flush.Options{}, legacy(), naming)
		e.UseRelaySafeNames()
		flushtest.CheckAllocations(t, e)
	}
}
