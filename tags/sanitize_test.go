package tags

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

func TestAppendName(t *testing.T) {
	for name, want := range map[string]string{
		"":                  "",
		"azAZ09_-=.x":       "azAZ09_-=.x",
		"a \t\u00a0b":       "a_b",
		"a ! b":             "a__b",
		"a\ufeffb\u0085c":   "a_bc",
		"/var/log":          "-var-log",
		"a;b":               "a_b",
		"café@[`{:\xff\x00": "caf",
		"..a..b..":          "a.b",
		"a.!.b.é":           "a.b",
		".!.":               "",
	} {
		for _, before := range []string{"", "x", "x."} {
			if got := string(AppendName([]byte(before), name)); got != before+want {
				t.Errorf("AppendName(%q, %q) = %q, want %q", before, name, got, before+want)
			}
		}
	}
}

// randomText joins up to eight random runes of letters.
func randomText(rng *rand.Rand, letters string) string {
	runes, text := []rune(letters), make([]rune, rng.IntN(9))
	for i := range text {
		text[i] = runes[rng.IntN(len(runes))]
	}
	return string(text)
}

func TestAppendNameAgreesWithEtsysSteps(t *testing.T) {
	space := regexp.MustCompile(`[\t-\r\p{Z}\x{feff}]+`) // JavaScript's \s
	other := regexp.MustCompile(`[^A-Za-z0-9_.;=-]`)
	rng := rand.New(rand.NewPCG(1, 1))
	for range 10_000 {
		name := randomText(rng, "aZ0_-=.../; \t\v\x1c\u0085\u2028\u3000\u200b\ufeff!~é")
		etsy := other.ReplaceAllString(strings.ReplaceAll(space.ReplaceAllString(name, "_"), "/", "-"), "")
		nodes := strings.FieldsFunc(strings.ReplaceAll(etsy, ";", "_"), func(r rune) bool { return r == '.' })
		if got, want := string(AppendName(nil, name)), strings.Join(nodes, "."); got != want {
			t.Fatalf("AppendName(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestAppendKeyAndValue(t *testing.T) {
	for _, c := range []struct{ text, key, value string }{
		{"", "", ""},
		{"/srv/é.日本:1,2", "/srv/é.日本:1,2", "/srv/é.日本:1,2"},
		{"a  b", "a__b", "a__b"},
		{"!^=;", "____", "!^=_"},
		{"~~a~", "~~a~", "_~a~"}, // carbon takes a key that starts with a tilde
		{`{x="y"}`, `{x_"y"}`, `{x="y"_`},
		{`/{id}`, `/{id}`, `/{id}`},
		{"name", "_name", "name"},
		{"names", "names", "names"},
		{AgentHost, "_" + AgentHost, AgentHost},
	} {
		if got := string(AppendKey([]byte(";"), c.text)); got != ";"+c.key {
			t.Errorf("AppendKey(%q) added %q, want %q", c.text, got[1:], c.key)
		}
		if got := string(AppendValue([]byte("="), c.text)); got != "="+c.value {
			t.Errorf("AppendValue(%q) added %q, want %q", c.text, got[1:], c.value)
		}
	}
}

func TestOnlyWhatCarbonCannotTakeIsReplaced(t *testing.T) {
	for r := range rune(0x10100) {
		if !utf8.ValidRune(r) {
			continue
		}
		text := "a" + string(r)
		key, value := text, text
		if unicode.In(r, unicode.Z, unicode.Cc) || r == ';' {
			key, value = "a_", "a_"
		} else if strings.ContainsRune("!^=", r) {
			key = "a_"
		}
		if k, v := string(AppendKey(nil, text)), string(AppendValue(nil, text)); k != key || v != value {
			t.Errorf("%U gives the key %q and the value %q, want %q and %q", r, k, v, key, value)
		}
	}
}

func TestNode(t *testing.T) {
	for text, want := range map[string]string{"web1.example.com": "web1_example_com", "a;b": "a_b", "é": "_"} {
		if got := Node(text); got != want {
			t.Errorf("%q is %q, want %q", text, got, want)
		}
	}
}
