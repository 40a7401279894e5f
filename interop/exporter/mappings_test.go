package exporter

import (
	"cmp"
	"fmt"
	"strings"
)

// fewBuckets is a limit that native histograms reach.
const fewBuckets = 4

// rankError is the error that statsd_exporter has by default for a quantile, and that these files state.
func rankError(quantile float64) float64 {
	return cmp.Or(map[float64]float64{0.5: 0.05, 0.99: 0.001}[quantile], 0.01)
}

func (g *generator) file() string {
	observer, matchType := g.sometimes(50, "summary", "histogram"), g.sometimes(15, "glob", "regex")
	text := "defaults:\n" + keys("  ",
		g.oneOf("observer_type", "timer_type"), observer,
		"match_type", matchType,
		"glob_disable_ordering", g.sometimes(40, "true", "yes", "false"),
		"ttl", g.sometimes(30, "1h", "0"),
		"summary_options", g.sometimes(30, g.summaryOptions()),
		"histogram_options", g.sometimes(30, g.histogramOptions()),
		"quantiles", g.sometimes(10, g.quantiles()),
		"buckets", g.sometimes(10, g.buckets()),
	) + "mappings:\n"
	for i := range g.IntN(14) {
		text += "  -" + g.rule(i, observer, matchType)[3:]
	}
	if g.chance(25) {
		// References of two digits, as in Consul's mappings.
		glob := "a" + strings.Repeat(".*", 11)
		g.globs = append(g.globs, glob)
		template := g.oneOf("$1.$2.$10.$11", "$11.$10.$1", "${1}.${10}", "$10.$1.$11")
		text += "  - {match: " + glob + ", match_type: glob, name: long, labels: {path: '" + template + "'}}\n"
	}
	return text
}

// keys writes pairs of key and value, leaving out those without a value.
func keys(indent string, pairs ...string) (text string) {
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i+1] != "" {
			text += indent + pairs[i] + ": " + pairs[i+1] + "\n"
		}
	}
	return text
}

func (g *generator) rule(index int, defaultObserver, defaultMatchType string) string {
	const indent = "    "
	matchType := g.oneOf("", "", "glob", "regex")
	isRegex := cmp.Or(matchType, defaultMatchType) == "regex"
	match := g.regex()
	if !isRegex {
		match = g.glob()
	}
	own := fmt.Sprint("r", index)
	name := g.oneOf(own, own, own, own+"_$1", own+"_${1}_${2}", "${2}_"+own, own+"_$1$2", "$1_x", "${1}", "$3", "shared", "a_b", "shared_count", "a_sum")
	var help string
	if strings.Contains(name, own) {
		help = g.sometimes(40, "Plain help", `'With \ and "quotes" and $1'`, `"two\nlines é"`)
	}
	metricType := g.sometimes(30, "counter", "gauge", "observer", "timer")
	labels := g.list(1+g.IntN(3), ", ", func() string { return g.label(isRegex) })
	if metricType == "counter" || metricType == "gauge" {
		labels += g.sometimes(20, ", le: '1'", ", quantile: $1")
	}
	observer := g.sometimes(40, "summary", "histogram")
	text := keys(indent,
		"match", "'"+match+"'",
		"match_type", matchType,
		"match_metric_type", metricType,
		"name", "'"+name+"'",
		"help", help,
		"action", g.sometimes(15, "drop", "map"),
		"honor_labels", g.sometimes(40, "true", "on", "false"),
		"scale", g.sometimes(25, "2", "0.001", "1e3", "0.1", "-1", "0"),
		"ttl", g.sometimes(15, "30m", "0s"),
		g.oneOf("observer_type", "observer_type", "timer_type"), observer,
		"labels", g.sometimes(70, "{"+labels+"}"),
	)
	switch named := cmp.Or(observer, defaultObserver); {
	case g.chance(50):
	case g.chance(20):
		text += keys(indent, "quantiles", g.sometimes(60, g.quantiles()), "buckets", g.sometimes(60, g.buckets()))
	case named == "histogram" || named == "" && g.chance(30):
		text += keys(indent, "histogram_options", g.histogramOptions())
	default:
		text += keys(indent, "summary_options", g.summaryOptions())
	}
	return text
}

// glob often repeats an earlier pattern, or is the start of one, or has a * more: the order then matters.
func (g *generator) glob() string {
	glob := g.list(1+g.IntN(4), ".", func() string { return g.oneOf("*", g.word(), g.word()) })
	if len(g.globs) > 0 && g.chance(45) {
		nodes := strings.Split(g.oneOf(g.globs...), ".")
		if g.chance(30) {
			nodes = nodes[:1+g.IntN(len(nodes))]
		} else {
			nodes[g.IntN(len(nodes))] = g.oneOf("*", g.word())
		}
		glob = strings.Join(nodes, ".")
	}
	g.globs = append(g.globs, glob)
	return glob
}

func (g *generator) regex() string {
	part := func() string {
		return g.oneOf(g.word(), g.word(), `([^.]*)`, `(\w+)`, `(.*)`, `(?P<word>[a-c])`, `(a|b)?`, `(?i:A)`, `(\d+|é)`)
	}
	return g.sometimes(60, "^") + g.list(1+g.IntN(3), g.oneOf(`\.`, `\.`, "."), part) + g.sometimes(50, "$")
}

func (g *generator) label(isRegex bool) string {
	value := g.oneOf(`"$1"`, `"$1"`, `"$2"`, `"${1}-${2}"`, `"$1$2"`, `"${2}_x"`, `"$1_x"`, `"$9"`, `"${word}"`, `"$$"`,
		`"$1/$1"`, `"a $"`, "fixed", "1.50", "true", `"100%"`, `'a "b" \ é;='`, `""`)
	// In a glob, $0 changed in 0.31, and % beside a reference is one of the faults.
	if isRegex && g.chance(15) {
		value = g.oneOf(`"$0"`, `"$1%"`)
	}
	return g.oneOf("env", "env", "job", "k_1", "name", "unit", "instance", "container_id") + ": " + value
}

func (g *generator) quantiles() string {
	return "[" + g.list(1+g.IntN(3), ", ", func() string {
		q := []float64{0, 0.25, 0.5, 0.95, 0.99, 1}[g.IntN(6)]
		return fmt.Sprintf("{quantile: %v, error: %v}", q, rankError(q))
	}) + "]"
}

func (g *generator) buckets() string {
	return g.oneOf("[0.001, 0.01, 0.1, 1]", "[0.005, 0.25]", "[-1, 0, 1, 5, 100]", "[2, 10, .inf]", "[0.3]")
}

func (g *generator) summaryOptions() string {
	return "{" + g.sometimes(70, "quantiles: "+g.quantiles()+", ") + g.sometimes(50, "max_age: 1h, ") + g.sometimes(30, "age_buckets: 2, buf_cap: 10") + "}"
}

func (g *generator) histogramOptions() string {
	return "{" + g.sometimes(70, "buckets: "+g.buckets()+", ") +
		g.sometimes(40, "native_histogram_bucket_factor: "+g.oneOf("1", "1.05", "2", "5")+", ") +
		g.sometimes(30, "native_histogram_max_buckets: "+g.oneOf(fmt.Sprint(fewBuckets), "100")) + "}"
}
