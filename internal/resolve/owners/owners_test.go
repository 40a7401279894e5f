package owners

import "testing"

func TestAFullRegistryLetsNamesThroughAndFreesUnusedOnes(t *testing.T) {
	r := New(2 * bytesPerName)
	claim := func(name string, typ, want Type) {
		t.Helper()
		if got := r.Claim(name, typ, NoKeys).Type; got != want {
			t.Errorf("the %v %s has the rival %v, want %v", typ, name, got, want)
		}
	}
	claim("live", Counter, None)
	claim("gone", Counter, None)
	r.Sweep(func(func(string)) { t.Error("a registry that has had room is swept") })
	claim("new", Counter, None)
	claim("new", Gauge, None)
	claim("gone", Gauge, Counter)

	r.Sweep(func(keep func(string)) { keep("live") })
	claim("live", Gauge, Counter)
	claim("gone", Gauge, None)
	claim("gone", Counter, Gauge)
}

func TestRestoredNamesDoNotBlockEachOther(t *testing.T) {
	r := New(1 << 10)
	r.Restore("x", Gauge)
	r.Restore("x_sum", Counter)
	if got := r.Claim("x_sum", Counter, NoKeys); got != (Rival{}) {
		t.Errorf("got %+v", got)
	}
	if got, want := r.Claim("x_count", Counter, NoKeys), (Rival{Type: Gauge, Stem: "x"}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestCountIsOfPairsOfANameAndItsKeys(t *testing.T) {
	r := New(16 * bytesPerName) // room for two other sets
	a, b := r.With(NoKeys, "a"), r.With(NoKeys, "b")
	r.Restore("x", Gauge)
	for i, c := range []struct {
		keys Keys
		want int
	}{{a, 1}, {a, 1}, {r.With(a, "b"), 2}, {r.With(b, "a"), 2}, {NoKeys, 3}, {b, 3}} {
		r.Claim("x", Gauge, c.keys)
		if got := r.Count(Gauge); got != c.want {
			t.Errorf("claim %d: got %d, want %d", i, got, c.want)
		}
	}
}
