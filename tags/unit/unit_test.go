package unit

import (
	"strings"
	"testing"
)

type parser = func(string) (Unit, error)

func must(t testing.TB, parse parser, s string) Unit {
	t.Helper()
	u, err := parse(s)
	if err != nil {
		t.Fatal(err)
	}
	return u
}

// wantFactor checks that one from is exactly want of to.
func wantFactor(t *testing.T, parse parser, from, to string, want float64) {
	t.Helper()
	got, err := Factor(must(t, parse, from), must(t, parse, to))
	if got != want || err != nil {
		t.Errorf("1 %s is %v %s (%v), want %v", from, got, to, err, want)
	}
}

func wantErrors(t *testing.T, parse parser, cases map[string]string) {
	t.Helper()
	for s, want := range cases {
		if _, err := parse(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives the error %v, want %s", s, err, want)
		}
	}
}

func TestZeroValueIsOne(t *testing.T) {
	var u Unit
	if tag, ok := u.Metrics20(); tag != "" || !ok || u.String() != "1" {
		t.Errorf("printed as %q and as %q, %v", u, tag, ok)
	}
	if f, err := Factor(u, must(t, ParseUCUM, "%")); f != 100 || err != nil {
		t.Errorf("1 is %v%% (%v)", f, err)
	}
}

func TestEqual(t *testing.T) {
	groups := [][]string{
		{"", "1", "{req}", "err", "P", "10^2.%", "s/s", "rad", "jiff"},
		{"Hz", "1/s", "{request}/s", "event/s", "k1/ks"},
		{"B", "By", "8bit", "2^3.bit", "By{transmitted}"},
		{"B/s", "Bps", "By/s", "By{transmitted}/s", "kB/ks"},
		{"B/s/s", "By.Hz/s"},
		{"s", "s{CPU}", "1s{CPU}", "1000ms"},
		{"M", "min", "60s"},
		{"1/d", "{new-users}/d"},
		{"1000/d", "k1/d", "k{page_views}/d"},
		{"%", "10^-2", "1/100", "%{busy}"},
		{"b"}, {"kB"}, {"KiB"},
	}
	for i, these := range groups {
		for j, those := range groups {
			for _, a := range these {
				for _, b := range those {
					if got := must(t, Parse, a).Equal(must(t, Parse, b)); got != (i == j) {
						t.Errorf("%q equals %q: %v", a, b, got)
					}
				}
			}
		}
	}
}

func TestParseBlamesTheIntendedSpelling(t *testing.T) {
	wantErrors(t, Parse, map[string]string{
		"MB/fortnight":  `unit "MB/fortnight": "fortnight" is not a known unit`,
		"MBy/fortnight": `"fortnight" is not a known unit`,
		"s{CPU":         "closing brace",
	})
}

func TestUCUMAsMetrics20(t *testing.T) {
	const none = "(none)"
	for ucum, want := range map[string]string{
		"MBy/s": "MB/s", "us": "μs", "min": "M", "wk": "w", "1": "", "1/s": "1/s",
		"{req}/s": "req/s", "By/k{req}": "B/kreq", "{P}": "P", "h1{req}": "hreq",
		"s{CPU}": "s", "By{req}": "B", "{request}/s": "1/s", "kBy/{user}": "kB", "{a}.s": "s", "{s}": "",
		"%": none, "GBy.d": none, "MiBy/10ms": none, "1000/d": none, "k1/d": none,
		"k{page_views}": none, "10{req}": none, "dBy": none,
	} {
		got, ok := must(t, ParseUCUM, ucum).Metrics20()
		if !ok {
			got += none
		}
		if got != want {
			t.Errorf("%q is %q in Metrics 2.0, want %q", ucum, got, want)
		}
	}
}
