package unit

import (
	"strings"
	"testing"
)

const (
	counted    = "err warn conn event ino email jiff job file load metric msg page pckt process req sock thread ticket"
	extensions = "b B M h d w mo P " + counted
	siUnits    = "s m g A K mol cd rad sr Hz N Pa J W C V F Ω S Wb T H °C lm lx Bq Gy Sv kat"
)

func metrics20Prefixes() map[string]float64 {
	return map[string]float64{
		"q": 1e-30, "r": 1e-27, "y": 1e-24, "z": 1e-21, "a": 1e-18, "f": 1e-15, "p": 1e-12,
		"n": 1e-9, "μ": 1e-6, "m": 1e-3, "c": 1e-2, "d": 1e-1, "da": 10, "h": 100, "k": 1e3,
		"M": 1e6, "G": 1e9, "T": 1e12, "P": 1e15, "E": 1e18, "Z": 1e21, "Y": 1e24, "R": 1e27, "Q": 1e30,
		"Ki": 1 << 10, "Mi": 1 << 20, "Gi": 1 << 30, "Ti": 1 << 40,
		"Pi": 1 << 50, "Ei": 1 << 60, "Zi": 1 << 70, "Yi": 1 << 80,
	}
}

func TestAnyPrefixWithAnyUnit(t *testing.T) {
	for p, size := range metrics20Prefixes() {
		for name := range strings.FieldsSeq(extensions + " min " + siUnits) {
			tag := p + name
			if tag == "cd" || tag == "dB" { // names in their own right
				continue
			}
			wantFactor(t, ParseMetrics20, tag, name, size)
			if got := string(AppendCurrent(nil, tag)); got != tag {
				t.Errorf("%q is respelt as %q", tag, got)
			}
			checkText(t, tag)
		}
	}
}

// Each tag is given with its UCUM spelling and with a definition in other units.
func TestMetrics20Meanings(t *testing.T) {
	for _, c := range [][3]string{
		{"b", "bit", "By/8"}, {"B", "By", "8bit"}, {"M", "min", "60s"}, {"h", "h", "60min"},
		{"d", "d", "24h"}, {"w", "wk", "7d"}, {"P", "{P}", "1"}, {"Hz", "Hz", "1/s"},
		{"kHz", "kHz", "1/ms"}, {"MB/s", "MBy/s", "By/us"}, {"B/req", "By/{req}", "By"},

		{"rad", "rad", "m/m"}, {"sr", "sr", "m.m/m/m"}, {"N", "N", "kg.m/s/s"}, {"J", "J", "N.m"},
		{"W", "W", "J/s"}, {"C", "C", "A.s"}, {"V", "V", "W/A"}, {"F", "F", "C/V"},
		{"Ω", "Ohm", "V/A"}, {"S", "S", "A/V"}, {"Wb", "Wb", "V.s"}, {"T", "T", "Wb/m/m"},
		{"H", "H", "Wb/A"}, {"lm", "lm", "cd.sr"}, {"lx", "lx", "lm/m/m"}, {"Bq", "Bq", "1/s"},
		{"Gy", "Gy", "J/kg"}, {"Sv", "Sv", "J/kg"}, {"kat", "kat", "mol/s"}, {"°C", "Cel", "1000mCel"},

		// Those that could be read in two ways.
		{"Pa", "Pa", "N/m/m"}, {"cd", "cd", "lm/sr"}, {"mo", "mo", "1461d/48"}, {"min", "min", "60s"},
		{"PB", "PBy", "10^15By"}, {"Ms", "Ms", "10^6s"}, {"mM", "mmin", "60ms"}, {"MM", "Mmin", "60Ms"},
		{"m", "m", "J/N"}, {"mm", "mm", "m/1000"}, {"kg", "kg", "1000g"}, {"ps", "ps", "10^-12s"},
		{"Err", "{err}", "1"}, {"Eerr", "E{err}", "10^18"}, {"Pckt", "{pckt}", "1"},
		{"Mino", "M{ino}", "10^6"}, {"dam", "dam", "10m"}, {"dB", "dB", "10dB/10"},
		{"mreq", "m{req}", "1/1000"}, {"Treq", "T{req}", "10^12"}, {"dreq", "d1{req}", "1/10"},
	} {
		u := must(t, ParseMetrics20, c[0])
		if u.UCUM() != c[1] || !u.Equal(must(t, ParseUCUM, c[2])) {
			t.Errorf("%q is %q, want %q, equal to %q", c[0], u, c[1], c[2])
		}
	}
}

func TestBaseUnitsAreIndependent(t *testing.T) {
	bases := strings.Fields("1 b s m kg A K mol cd °C dB")
	for i, a := range bases {
		for _, b := range bases[:i] {
			if f, err := Factor(must(t, ParseMetrics20, a), must(t, ParseMetrics20, b)); err == nil {
				t.Errorf("1 %s is %v %s", a, f, b)
			}
		}
	}
}

func TestCountedThingsAreAnnotations(t *testing.T) {
	for name := range strings.FieldsSeq(counted) {
		for _, tag := range []string{name, strings.ToUpper(name[:1]) + name[1:]} {
			if u := must(t, ParseMetrics20, tag); u.UCUM() != "{"+name+"}" || !u.Equal(Unit{}) {
				t.Errorf("%q is %q", tag, u)
			}
		}
		if got, _ := must(t, ParseUCUM, "{"+name+"}").Metrics20(); got != name {
			t.Errorf("{%s} is %q in Metrics 2.0", name, got)
		}
	}
}

func respellings() map[string]string {
	return map[string]string{
		"Mbps": "Mb/s", "KiBps": "KiB/s", "Req": "req", "Reqps": "req/s", "Pckt": "pckt",
		"Pcktps": "pckt/s", "Err/s": "err/s", "kMsg/Conn": "kmsg/conn", "B/Reqps": "B/req/s",
		"us": "\u03bcs", "\u00b5s": "\u03bcs", "B/us": "B/\u03bcs", "k\u2126": "k\u03a9", "1": "",
		"": "", "ps": "ps", "B/ps": "B/ps", "1/s": "1/s", "B/s/s": "B/s/s", "req/min": "req/min",
	}
}

func unknownTags() []string {
	return append(strings.Fields(`ops fps rps steps amps Tps Pps dBps Foo REQ KB By % {req} kdB
		Req/foo Mbps/s /s B/ B//s B/1 k1 2/s u k s.s`), "\xff", " s", strings.Repeat("Req/", 8)+"s", strings.Repeat("x", 500))
}

func TestAppendCurrent(t *testing.T) {
	check := func(tag, want string, known bool) {
		if got := string(AppendCurrent([]byte("unit="), tag)); got != "unit="+want || IsKnown(tag) != known {
			t.Errorf("%q gives %q, known: %v; want %q, %v", tag, got, IsKnown(tag), want, known)
		}
		dst := make([]byte, 0, 512)
		if n := testing.AllocsPerRun(20, func() { AppendCurrent(dst, tag); IsKnown(tag) }); n != 0 {
			t.Errorf("%q costs %v allocations", tag, n)
		}
	}
	for tag, want := range respellings() {
		check(tag, want, true)
	}
	for _, tag := range unknownTags() {
		check(tag, tag, false)
	}
}

func TestMetrics20Errors(t *testing.T) {
	wantErrors(t, ParseMetrics20, map[string]string{
		"MB/sec": `unit "MB/sec": "sec" is not a known unit`,
		"B//s":   `unit "B//s" has an empty part`,
	})
}

func BenchmarkAppendCurrent(b *testing.B) {
	for _, tag := range []string{"ms", "Reqps", "widgets"} {
		b.Run(tag, func(b *testing.B) {
			dst := make([]byte, 0, 32)
			for b.Loop() {
				AppendCurrent(dst, tag)
			}
		})
	}
}
