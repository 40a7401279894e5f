package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestImportStatsD(t *testing.T) {
	file := filepath.Join(t.TempDir(), "config.js")
	if err := os.WriteFile(file, []byte("{port: 1,\ndebug: true}"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		args         []string
		in           string
		status       int
		out, message string
	}{
		{[]string{file}, "", 0, `udp = ["0.0.0.0:1"]`, "config.js:2: debug: left out"},
		{[]string{"-"}, "{port: 2}", 0, `udp = ["0.0.0.0:2"]`, "stdin: address: open to the network"},
		{[]string{"-"}, "{}", 0, "route=-cart becomes route=/cart", "stdin: keyNameSanitize: tagged names change"},
		{[]string{"-"}, "{a: 1\n b: 2}", 1, "", "stdin:2:2: expected a comma"},
		{[]string{file + "on"}, "", 1, "", "config.json"},
		{nil, "", 2, "", "needs one file"},
		{[]string{"-config"}, "", 2, "", "needs one file"},
	} {
		var out, messages strings.Builder
		status := dispatch(t.Context(), append([]string{"import-statsd"}, c.args...), streams{strings.NewReader(c.in), &out, &messages})
		if status != c.status || !strings.Contains(out.String(), c.out) || status != 0 && out.Len() > 0 || !strings.Contains(messages.String(), c.message) {
			t.Errorf("%q: status %d\n%s\n%s", c.args, status, &out, &messages)
		}
	}
}
