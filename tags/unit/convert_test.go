package unit

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// manualRows returns the cells of the manual's table of conversions, whichever
// page it is on.
func manualRows(t *testing.T) (rows [][]string) {
	t.Helper()
	pages, err := filepath.Glob("../../docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, page := range pages {
		text, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		_, table, _ := strings.Cut(string(text), "| Value | From | To | Result |\n|---|---|---|---|\n")
		table, _, _ = strings.Cut(table, "\n\n")
		for line := range strings.Lines(strings.ReplaceAll(table, "`", "")) {
			rows = append(rows, strings.Split(strings.Trim(line, "| \n"), " | "))
		}
	}
	return rows
}

func TestConversionsInTheManual(t *testing.T) {
	rows := manualRows(t)
	if len(rows) == 0 {
		t.Fatal("no page in docs has the table of conversions")
	}
	for _, row := range rows {
		value, err := strconv.ParseFloat(row[0], 64)
		if err != nil || len(row) != 4 {
			t.Fatalf("bad row %q", row)
		}
		result, err := Convert(value, must(t, Parse, row[1]), must(t, Parse, row[2]))
		got := strconv.FormatFloat(result, 'f', -1, 64)
		if err != nil {
			got = err.Error()
		}
		if got != row[3] {
			t.Errorf("%q: got %s", row, got)
		}
	}
}

func TestConvert(t *testing.T) {
	for _, c := range []struct {
		value    float64
		from, to string
		want     float64
	}{
		{0.02, "kBy", "By", 20},
		{3523, "kBy", "MBy", 3.523},
		{5.3, "k{page_views}/d", "1/d", 5300},
		{5, "{new-users}/d", "1/d", 5},
		{3, "%", "1", 0.03},
		{1500, "ms", "s", 1.5},
		{12005, "s{CPU}", "ks{CPU}", 12.005},
		{12005, "s{CPU}", "Kis{CPU}", 11.7236328125},
		{1, "MiBy/10ms", "MiBy/s", 100},
		{0.03, "10^2.%", "%", 3},
		{1, "kW.h", "MJ", 3.6},
		{-9, "ms", "s", -0.009},
		{math.Copysign(0, -1), "ms", "s", math.Copysign(0, -1)},
		{math.MaxFloat64, "s", "s", math.MaxFloat64},
		{math.Inf(-1), "s", "ms", math.Inf(-1)},
		{math.NaN(), "s", "ms", math.NaN()},
	} {
		got, err := Convert(c.value, must(t, ParseUCUM, c.from), must(t, ParseUCUM, c.to))
		if math.Float64bits(got) != math.Float64bits(c.want) || err != nil {
			t.Errorf("%v %s is %v %s (%v), want %v", c.value, c.from, got, c.to, err, c.want)
		}
	}
}

func TestConvertErrors(t *testing.T) {
	const huge = "10^99.10^99.10^99.10^99"
	for _, c := range [][3]string{
		{"B/s", "Hz", "cannot convert By/s to Hz: one is a data rate, the other a frequency"},
		{"B", "s", "cannot convert By to s: one is an amount of data, the other a time"},
		{"jiff", "s", "cannot convert {jiff} to s: one is a plain number, the other a time (jiffies are counted, as their length depends on the kernel)"},
		{"°C", "K", "cannot convert Cel to K: one is a temperature from the freezing point, the other a temperature from absolute zero"},
		{"W", "J", "cannot convert W to J: one is a power, the other an energy"},
		{"B/s/s", "V", "cannot convert By/s/s to V: one is a quantity in bit s^-2, the other a voltage"},
		{"ms", "jiff", "cannot convert ms to {jiff}: one is a time, the other a plain number (jiffies are counted, as their length depends on the kernel)"},
		{huge, "1", "cannot convert " + huge + " to 1: their sizes are too far apart"},
		{"1", huge, "cannot convert 1 to " + huge + ": their sizes are too far apart"},
		{"Ys", "ys", "cannot convert 1e+300 Ys to ys: the result is too large"},
	} {
		_, err := Convert(1e300, must(t, Parse, c[0]), must(t, Parse, c[1]))
		if err == nil || err.Error() != c[2] {
			t.Errorf("%s to %s gives the error %v, want %s", c[0], c[1], err, c[2])
		}
	}
}
