package interop

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// fuzzedLines have few enough names to clash often, in every way that a page can.
func fuzzedLines(rng *rand.Rand, n int) (lines []string) {
	pick := func(from ...string) string { return from[rng.IntN(len(from))] }
	text := func() (s string) {
		for range rng.IntN(4) {
			s += pick("a", "1", " ", `"`, `\`, `\n`, "}", "{", "=", ";", "#", "%0A", "%", "ü", "東", "\xff", "\xe6\x9d", "\x00", "\x1a", "\x1a3B", "\t", "\r", "~", "\ufeff")
		}
		return s
	}
	for range n {
		line := pick("a", "b", "hist", "sum", "classic", "9", "_", "ü", "weir", "", text())
		for range rng.IntN(3) {
			line += pick(".", "_", "-") + pick("a", "b", "c", "total", "sum", "count", "bucket", "created", "seconds", "gsum", "unit=B", "mtype=counter", text())
		}
		line += ":" + pick("1", "0", "-0", "2.5", "250", "-3", "+4", "1e-320", "1e18", "1e308", "-1e308", "NaN", "Inf", fmt.Sprint(rng.ExpFloat64()))
		line += "|" + pick("c", "c", "g", "ms", "ms", "h", "d", "s") + pick("", "", "", "|@0.3", "|@1e-9")
		var tags []string
		for range rng.IntN(4) {
			key := pick("k", "k.a", "k_a", "le", "quantile", "name", "_name", "__name__", "instance", "1", "trace_id", "span_id", text())
			tags = append(tags, key+":"+pick("v", "1", "0.5", text(), strings.Repeat(text(), 50)))
		}
		if len(tags) > 0 {
			line += "|#" + strings.Join(tags, ",")
		}
		lines = append(lines, line)
	}
	return lines
}

const fuzzedMappings = `
defaults: {observer_type: histogram}
mappings:
- {match: 'hist.*', name: 'hist_${1}', help: "one \"two\"\n\\ ü", labels: {le: x, part: $1}, histogram_options: {buckets: [-1, 0, 2.5]}}
- {match: 'classic.*', name: hist, labels: {part: $1}, histogram_options: {native_histogram_bucket_factor: 1}}
- {match: 'sum.*', name: $1, observer_type: summary, labels: {quantile: $1}, scale: -2}
- {match: '^b(.*)', match_type: regex, name: 'a$1', labels: {rest: $1}}
`

func TestPrometheusParsesEveryFormatForFuzzedLines(t *testing.T) {
	t.Parallel()
	mappings := fmt.Sprintf("[mapping]\nfiles = [%q]\n", writeFile(t, t.TempDir(), "mappings.yml", fuzzedMappings))
	for seed, settings := range []string{
		"interval = '1h'", // so that every value is from the open interval
		"interval = '1s'\n[names]\nas_sent = true",
		"interval = '1s'\n" + mappings,
		"interval = '1s'\n[exporter]\nlines = true\nnames = true\nroutes = true",
		"interval = '1h'\n[exporter]\nlines = true\nnames = true\n" + mappings,
	} {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			agent, rng := startScrapedAgent(t, settings, ""), rand.New(rand.NewPCG(uint64(seed), 17))
			for round := range 3 {
				agent.send(t, append(fuzzedLines(rng, 1500), fmt.Sprintf("round:%d|g", round))...)
				// The pages differ while lines still arrive, or if a flush comes between them.
				agent.await(t, func() error { return agent.compareFormats(t, round) })
			}
		})
	}
}

func (a *scrapedAgent) compareFormats(t *testing.T, round int) error {
	t.Helper()
	pages := map[string]parsedPage{}
	for _, format := range []string{textFormat, protobufFormat, openMetricsFormat} {
		page, err := a.scrape(format)
		if err != nil {
			t.Fatalf("%s: %v", format, err)
		}
		pages[format] = page
	}
	text := pages[textFormat].values
	if got, ok := text["round{}"]; !ok || got != float64(round) || len(text) < 1000 {
		return fmt.Errorf("the page has %d series, and is at round %v", len(text), got)
	}
	for format, page := range pages {
		for series, got := range page.values {
			want, ok := text[series]
			if !isOwnFigure(series) && (!ok || got != want && !(math.IsNaN(got) && math.IsNaN(want))) {
				return fmt.Errorf("%s is %v in %s, and %v in text (found: %v)", series, got, format, want, ok)
			}
		}
		for series, value := range text {
			_, ok := page.values[series]
			if !ok && !isOwnFigure(series) && (format != openMetricsFormat || !mayBeLeftOutOfOpenMetrics(series, text)) {
				return fmt.Errorf("%s lacks %s, which is %v", format, series, value)
			}
		}
	}
	t.Logf("%d samples, %d native histograms and %d exemplars", len(text), pages[protobufFormat].natives, pages[openMetricsFormat].exemplars)
	return nil
}

// isOwnFigure reports whether a series may change between two scrapes without any lines.
func isOwnFigure(series string) bool {
	prefix, _, _ := strings.Cut(series, "_")
	return prefix == "weir" || prefix == "go" || prefix == "process" || prefix == "promhttp" || prefix == "statsd"
}

// mayBeLeftOutOfOpenMetrics covers negative totals, sums and quantiles, the count that goes with a
// sum that is left out, and the name that OpenMetrics keeps for a creation time.
func mayBeLeftOutOfOpenMetrics(series string, text map[string]float64) bool {
	name, set, _ := strings.Cut(series, "{")
	stem, suffix := name, ""
	if i := strings.LastIndexByte(name, '_'); i >= 0 {
		stem, suffix = name[:i], name[i:]
	}
	if suffix == "_sum" || suffix == "_count" {
		if hasNegativeBound := strings.HasPrefix(stem, "hist"); hasNegativeBound || !(text[stem+"_sum{"+set] >= 0) {
			return true
		}
	}
	return !(text[series] >= 0) || strings.Contains(name, "_created")
}
