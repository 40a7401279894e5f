package interop

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// questions are what a monitoring script and a clean-up job ask of the admin port.
var questions = []string{
	"help", "stats", "config", "health", "health down", "health", "health up", "nonsense",
	"counters", "timers", "gauges",
	"delcounters api.* hits nothing", "deltimers db.* web.api", "delgauges api.put.* db.query 404",
	"counters", "timers", "gauges", "quit",
}

// answers has one for each question.
type answers []string

func interview(t *testing.T, port netip.AddrPort) (all answers) {
	t.Helper()
	for _, command := range questions {
		all = append(all, askAdmin(t, port, command+"\n"))
	}
	return all
}

// compareAnswers allows for the differences that docs/admin.md lists, and for times.
func compareAnswers(t *testing.T, weir, etsy answers) {
	t.Helper()
	timing := regexp.MustCompile(`(uptime|last_\w+|flush_time|flush_length|timestamp_lag'): -?\d+`)
	console := regexp.MustCompile(`(?m)^console\..*\n`)
	for i, command := range questions {
		w, e := timing.ReplaceAllString(weir[i], "$1: 0"), timing.ReplaceAllString(etsy[i], "$1: 0")
		switch command {
		case "config":
			compareConfigs(t, w, e)
		case "counters", "timers", "gauges":
			compareListings(t, command, w, e)
		default:
			// Deletions are reported in the order of a listing.
			if !slices.Equal(slices.Sorted(strings.Lines(w)), slices.Sorted(strings.Lines(console.ReplaceAllString(e, "")))) {
				t.Errorf("to %q, Etsy StatsD answers\n%s\nand Weir\n%s", command, e, w)
			}
		}
	}
}

func compareListings(t *testing.T, command, weir, etsy string) {
	t.Helper()
	entry := regexp.MustCompile(`('[^']*'|\w+): (\[[^\]]*\]|[^,\s]+)`)
	read := func(listing string) map[string]string {
		values := map[string]string{}
		for _, m := range entry.FindAllStringSubmatch(listing, -1) {
			values[m[1]] = m[2]
		}
		return values
	}
	w, e := read(weir), read(etsy)
	t.Logf("%s: %d series", command, len(e))
	if len(w) != len(e) || !strings.HasSuffix(weir, "}\nEND\n\n") || !strings.HasSuffix(etsy, "}\nEND\n\n") {
		t.Errorf("to %q, Etsy StatsD answers\n%s\nand Weir\n%s", command, etsy, weir)
	}
	// Without keyNameSanitize, Etsy lists the other names as they were sent.
	safe := regexp.MustCompile(`^'?[\w.;=-]+'?$`)
	for name, value := range e {
		if safe.MatchString(name) && w[name] != value {
			t.Errorf("%s: %s is %q, but Etsy has %q", command, name, w[name], value)
		}
	}
}

// compareConfigs checks the keys that both list. Etsy gives the file's, and Weir those in force.
func compareConfigs(t *testing.T, weir, etsy string) {
	t.Helper()
	shared := 0
	for line := range strings.Lines(etsy) {
		key, _, _ := strings.Cut(line, ": ")
		switch {
		case !strings.Contains(weir, "\n"+key+": "):
		case slices.Contains([]string{"port", "mgmt_port", "graphitePort"}, key): // each side has its own
		case strings.HasSuffix(line, ": ignored\n"): // by Etsy too, so not in force
		case strings.Contains(weir, "\n"+line):
			shared++
		default:
			t.Errorf("Etsy's config has %q, and Weir's is:\n%s", line, weir)
		}
	}
	if shared < 3 {
		t.Errorf("the configs have %d lines in common:\n%s\n%s", shared, etsy, weir)
	}
}
