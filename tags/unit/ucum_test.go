package unit

import (
	"strings"
	"testing"
)

func TestUCUMPrefixesAndUnits(t *testing.T) {
	for p, size := range map[string]float64{
		"k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "P": 1e15, "E": 1e18, "Z": 1e21, "Y": 1e24,
		"m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12, "f": 1e-15, "a": 1e-18, "z": 1e-21, "y": 1e-24,
		"Ki": 1 << 10, "Mi": 1 << 20, "Gi": 1 << 30, "Ti": 1 << 40, "Pi": 1 << 50,
	} {
		for _, u := range []string{"bit", "By", "s", "min", "h", "d", "1", "{thing}"} {
			wantFactor(t, ParseUCUM, p+u, u, size)
		}
	}
}

func TestUCUMSizes(t *testing.T) {
	for _, c := range []struct {
		from, to string
		want     float64
	}{
		{"By", "bit", 8},
		{"min", "s", 60},
		{"h", "s", 3600},
		{"d", "s", 86400},
		{"h{CPU}", "s", 3600},
		{"d{up}", "h", 24},
		{"%", "1", 0.01},
		{"10^2.%", "%", 100},
		{"kBy/{email}", "By", 1000},
		{"MiBy/10ms", "MiBy/s", 100},
		{"GBy.d", "GBy.h", 24},
		{"k{watt}.h", "s", 3.6e6},
		{"By.s/s/s", "By/s", 1},
		{"{a/b.c}/s", "1/s", 1},
		{"2^-10.KiBy", "By", 1},
	} {
		wantFactor(t, ParseUCUM, c.from, c.to, c.want)
	}
}

func TestUCUMPrintsAsWritten(t *testing.T) {
	for s := range strings.FieldsSeq(`1 % 1/s kBy/{email} MiBy/10ms GBy.d k{watt}.h {new-users}/d
		1000/d k1/d k{page_views}/d 10^2.% Kis{CPU} 10^-3s us mV kOhm Cel`) {
		if got := must(t, ParseUCUM, s).UCUM(); got != s {
			t.Errorf("%q is printed as %q", s, got)
		}
	}
	if got := must(t, ParseUCUM, "1s{CPU}").UCUM(); got != "s{CPU}" {
		t.Errorf("a redundant 1 is printed as %q", got)
	}
}

func TestUCUMErrors(t *testing.T) {
	wantErrors(t, ParseUCUM, map[string]string{
		"":                        `unit "" is empty`,
		"MB/s":                    `unit "MB/s": "MB" is not a known unit`,
		"req":                     `"req" is not a known`,
		"M":                       `"M" is not a known`,
		"k":                       `"k" is not a known`,
		"k%":                      `"k%" is not a known`,
		"kkBy":                    `"kkBy" is not a known`,
		"μs":                      `"μs" is not a known`,
		"s2":                      `"s2" is not a known`,
		"s}":                      `"s}" is not a known`,
		"By /s":                   `"By " is not a known`,
		"/s":                      "empty part",
		"By/":                     "empty part",
		"By..s":                   "empty part",
		"By/s.h":                  `".h" multiplies after a division`,
		"s{CPU":                   `"{CPU" lacks its closing brace`,
		"s{}":                     "empty annotation",
		"{a b}":                   `"a b" cannot be an annotation`,
		"{a{b}":                   `"a{b" cannot be an annotation`,
		"{é}":                     "cannot be an annotation",
		"{a}s":                    `"s" follows an annotation`,
		"1/0":                     `"0" is zero`,
		"3^2":                     `"3^2" is not a power of 2 or 10`,
		"10^":                     `"10^" needs an exponent`,
		"10^99999999999999999999": "needs an exponent",
	})
}

func TestLimits(t *testing.T) {
	note := func(length int) string { return "{" + strings.Repeat("x", length-2) + "}" }
	for _, c := range []struct {
		parse               parser
		inside, beyond, why string
	}{
		{ParseUCUM, note(128), note(129), "... is longer than 128 bytes"},
		{ParseUCUM, "s.s.s.s/s/s/s/s", "s.s.s.s.s/s/s/s/s", "more than 8 parts"},
		{ParseUCUM, strings.Repeat("9", 18), strings.Repeat("9", 19), "more than 18 digits"},
		{ParseUCUM, "10^99", "10^100", "from -99 to 99"},
		{ParseUCUM, "10^-99", "10^-100", "from -99 to 99"},
		{ParseMetrics20, "B/s/s/s/s/s/s/s", "B/s/s/s/s/s/s/s/s", "more than 8 parts"},
		{ParseMetrics20, "s/s/s/s/s/s/bps", "s/s/s/s/s/s/s/bps", "more than 8 parts"},
		{ParseMetrics20, "s", strings.Repeat("s", 129), "longer than 128 bytes"},
	} {
		must(t, c.parse, c.inside)
		wantErrors(t, c.parse, map[string]string{c.beyond: c.why})
	}
	checkUnit(t, must(t, ParseMetrics20, "daprocess"+strings.Repeat("/hprocess", 7)))
}
