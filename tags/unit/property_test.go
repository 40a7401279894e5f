package unit

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// checkUnit checks that printing then parsing loses nothing, in each spelling.
func checkUnit(t *testing.T, u Unit) {
	t.Helper()
	if back := must(t, ParseUCUM, u.UCUM()); !back.Equal(u) || back.UCUM() != u.UCUM() {
		t.Fatalf("%q comes back as %q", u, back)
	}
	if tag, ok := u.Metrics20(); ok {
		back := must(t, ParseMetrics20, tag)
		if again, _ := back.Metrics20(); !back.Equal(u) || again != tag {
			t.Fatalf("%q comes back from %q as %q", u, tag, back)
		}
	}
	if f, err := Factor(u, u); f != 1 || err != nil {
		t.Fatalf("%q to itself has the factor %v (%v)", u, f, err)
	}
	if f, err := Factor(u, Unit{}); err == nil && (f <= 0 || math.IsInf(f, 0)) {
		t.Fatalf("%q has the factor %v", u, f)
	}
}

// checkText checks what must hold for any text at all.
func checkText(t *testing.T, s string) {
	t.Helper()
	ucum, ucumErr := ParseUCUM(s)
	if ucumErr == nil {
		checkUnit(t, ucum)
		if either := must(t, Parse, s); !either.Equal(ucum) {
			t.Fatalf("%q is %q in one spelling and %q in the other", s, either, ucum)
		}
	}
	u, err := ParseMetrics20(s)
	now := string(AppendCurrent(nil, s))
	if IsKnown(s) != (err == nil) {
		t.Fatalf("%q is known: %v, but parsing gives %v", s, IsKnown(s), err)
	}
	if err != nil {
		if now != s {
			t.Fatalf("the unknown %q is respelt as %q", s, now)
		}
		return
	}
	checkUnit(t, u)
	if printed, ok := u.Metrics20(); !ok || printed != now || string(AppendCurrent(nil, now)) != now {
		t.Fatalf("%q is respelt as %q but printed as %q", s, now, printed)
	}
	if back := must(t, ParseMetrics20, now); !back.Equal(u) || back.UCUM() != u.UCUM() {
		t.Fatalf("respelling %q turns %q into %q", s, u, back)
	}
	// Only "min", which UCUM cannot tell from "M", changes on the way through.
	if back, _ := must(t, ParseUCUM, u.UCUM()).Metrics20(); back != now && !strings.Contains(now, "min") {
		t.Fatalf("%q comes back from UCUM as %q", now, back)
	}
}

func pick(r *rand.Rand, from ...string) string { return from[r.IntN(len(from))] }

func randomUCUM(r *rand.Rand) string {
	var b strings.Builder
	products := r.IntN(3)
	for i := range 1 + r.IntN(4) {
		if i > products {
			b.WriteString("/")
		} else if i > 0 {
			b.WriteString(".")
		}
		b.WriteString(pick(r, "", "", "", "", "", "7", "1000", "10^-3", "2^10"))
		b.WriteString(pick(r, "", "", "", "k", "m", "u", "T", "Gi", "y", "h", "d"))
		b.WriteString(pick(r, "bit", "By", "s", "min", "h", "d", "V", "m", "wk"))
		b.WriteString(pick(r, "", "", "{req}", "{a/b.c}"))
	}
	return pick(r, "", "", "%.", "k1.", "{err}.", "m{x}.") + b.String()
}

func TestRandomUCUM(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 3000 {
		s := randomUCUM(r)
		must(t, ParseUCUM, s)
		checkText(t, s)
	}
}

func TestRandomMetrics20(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	prefixes := append(slices.Sorted(maps.Keys(metrics20Prefixes())), "u", "\u00b5")
	names := strings.Fields(extensions + " " + siUnits + " Req Err Pckt")
	for range 3000 {
		parts := make([]string, 1+r.IntN(4))
		for i := range parts {
			parts[i] = pick(r, "", pick(r, prefixes...)) + pick(r, names...)
		}
		s := pick(r, "", "", "1/") + strings.Join(parts, "/")
		must(t, ParseMetrics20, s)
		checkText(t, s)
		checkText(t, s+"ps")
	}
}

func TestThereAndBack(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	last := map[dimension]Unit{}
	for range 3000 {
		from := must(t, ParseUCUM, randomUCUM(r))
		to, ok := last[from.dim]
		if !ok {
			to = from
		}
		last[from.dim] = from
		value := math.Ldexp(r.NormFloat64(), r.IntN(120)-60)
		there, err1 := Convert(value, from, to)
		back, err2 := Convert(there, to, from)
		// Each direction rounds once.
		if err1 != nil || err2 != nil || math.Abs(back-value) > math.Abs(value)*0x1p-52 {
			t.Fatalf("%v %s comes back from %s as %v (%v, %v)", value, from, to, back, err1, err2)
		}
	}
}

func FuzzParse(f *testing.F) {
	for tag := range respellings() {
		f.Add(tag)
	}
	for _, s := range append(unknownTags(), "MiBy/10ms", "k{watt}.h", "10^2.%", "1s{CPU}", "h1{req}/2^-9") {
		f.Add(s)
	}
	r := rand.New(rand.NewPCG(7, 8))
	for range 50 {
		f.Add(randomUCUM(r))
	}
	f.Fuzz(checkText)
}
