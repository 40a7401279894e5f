package config

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestVariablesInAddedTags(t *testing.T) {
	t.Setenv("WEIR_DC", "eu-$X")
	t.Setenv("HOSTNAME", "")
	system, _ := os.Hostname()
	equal(t, mustParse(t, "tags.add = {dc = '${WEIR_DC}/$WEIR_DC', price = '$$5 $', host = '${HOSTNAME}'}").Tags.Add,
		map[string]string{"dc": "eu-$X/eu-$X", "price": "$5 $", "host": system})
	t.Setenv("HOSTNAME", "env")
	equal(t, mustParse(t, "tags.add.host = '${HOSTNAME}'").Tags.Add["host"], "env")
	equal(t, mustParse(t, "hostname = 'set'\ntags.add.host = '${HOSTNAME}'").Tags.Add["host"], "set")
}

func TestAnEmptyUnitIsStillAUnit(t *testing.T) {
	cfg := mustParse(t, "upgrade = [{match = 'a', key = 'b', unit = ''}, {match = 'a', key = 'b'}]")
	equal(t, fmt.Sprint(cfg.Upgrades[0].AllTags(), cfg.Upgrades[1].AllTags()), "map[unit:] map[]")
}

func TestBadTagsAndRules(t *testing.T) {
	const upgrade = "[[upgrade]]\nmatch = 'a.{what}'\n"
	for text, want := range map[string]string{
		"[tags.add]\ndc = '${WEIR_UNSET}'":                         `f:2: tags.add.dc: the environment variable "WEIR_UNSET" is not set`,
		"tags.add.dc = '${WEIR'":                                   "without its }",
		"tags.add.dc = ''":                                         "cannot be empty",
		"tags.add.mtype = 'gauge'":                                 "always part of",
		"tags.add.stat = 'x'":                                      "written by Weir",
		"tags.add.k = '" + strings.Repeat("v", 5000) + "'":         "4096 bytes",
		"tags.drop = ['unit']":                                     "always part of",
		"limits.max_relayed = '1KiB'":                              "at least 64KiB",
		graphiteSink + "naming = 'doted'":                          `"dotted"`,
		jsonSink + "naming = 'dotted'":                             "only to a graphite or prometheus sink",
		"[[upgrade]]\nkey = 'a'":                                   "upgrade.match: is required",
		"[[upgrade]]\nmatch = 'a.{b'":                              "f:2: upgrade.match: the pattern",
		"[[upgrade]]\nmatch = 'a b'\nkey = 'a'":                    "is in no name",
		"[[upgrade]]\nmatch = 'a.{b}'":                             "upgrade.key: is required",
		upgrade + "key = '{other}'":                                `f:3: upgrade.key: "{other}" uses the part "other"`,
		upgrade + "tags = {k = '{other}'}":                         "f:3: upgrade.tags.k",
		upgrade + "mtype = 'guage'":                                `f:3: upgrade.mtype`,
		upgrade + "drop = true\nkeep = true":                       "takes only match",
		"metrics20.strict = true\n" + upgrade + "unit = 'furlong'": "f:4: upgrade.unit",
		"metrics20.strict = true\n" + upgrade + "unit = 'B'":       "gives only one",
		"[[rollup]]":                        "rollup.across: is required",
		"[[rollup]]\nacross = ['trace_id']": "nothing to roll up",
		"[[rollup]]\nacross = ['a']\nsum = false\navg = false": "flushes nothing",
	} {
		if _, err := parseFile([]byte(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.80q gives %v, want %q", text, err, want)
		}
	}
}
