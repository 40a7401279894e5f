package otlp

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestCheckConnectTellsTheReceiversPathFromAWrongOne(t *testing.T) {
	t.Parallel()
	c := startCollector(t)
	for suffix, want := range map[string]string{"": ": ok: an empty request got 200 OK", "/wrong": ": the path fails: "} {
		path := filepath.Join(t.TempDir(), "agent.toml")
		must(t, os.WriteFile(path, []byte("[[sink]]\ntype = 'otlp'\ntimeout = '1m'\naddress = '"+c.url+suffix+"'"), 0o600))
		cmd := exec.CommandContext(t.Context(), binary, "check", "-connect", path)
		cmd.Env = []string{}
		out, err := cmd.CombinedOutput()
		if !strings.Contains(string(out), want) || (err == nil) != (suffix == "") {
			t.Errorf("got %v and %s, want %q", err, out, want)
		}
	}
	if got := c.streams(); len(got) > 0 {
		t.Errorf("the check sent %d series", len(got))
	}
}
