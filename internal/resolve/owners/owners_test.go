package owners

import "testing"

func TestAFullRegistryLetsNamesThroughAndFreesUnusedOnes(t *testing.T) {
	r := New(2 * bytesPerName)
	claim := func(name string, typ, want Type) {
		t.Helper()
		if got := r.Claim(name, typ).Type; got != want {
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
	if got := r.Claim("x_sum", Counter); got != (Rival{}) {
		t.Errorf("got %+v", got)
	}
	if got, want := r.Claim("x_count", Counter), (Rival{Type: Gauge, Stem: "x"}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
