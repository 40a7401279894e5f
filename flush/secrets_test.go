package flush

import "testing"

func TestSecretsAreMaskedAndTheRestIsKept(t *testing.T) {
	s := secretsIn("https://me:p%40ssword@metrics.example:8443/v1/Zx81-Qw92?key=abc%44ef")
	for text, want := range map[string]string{
		"":                                 "",
		"Cannot POST /v1/Zx81-Qw92.":       "Cannot POST /v1/***-***.",
		"%2Fv1/Zx81&#45;Qw92":              "%2Fv1/***&#45;***",
		"key abcDef, password p@ssword":    "key ***, password p@***",
		"cut at abcD":                      "cut at ***",
		"https: dial metrics.example:8443": "https: dial metrics.example:8443",
		" é\xff\n":                         " é\xff\n",
	} {
		if got := s.outOf(text); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
}
