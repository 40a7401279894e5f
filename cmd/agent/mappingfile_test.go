package main

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestCheckShowsMappingFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.Mkdir("etc", 0o700))
	must(t, os.WriteFile("etc/good.yml", []byte("mappings:\n- match: a\n  name: b\n  lables: {}\n"), 0o600))
	must(t, os.WriteFile("etc/empty.yml", nil, 0o600))
	must(t, os.WriteFile("etc/bad.yml", []byte("mappings:\n- match: a\n"), 0o600))
	for _, c := range []struct {
		files  string
		status int
		want   string
	}{
		{"'good.yml', 'empty.yml'", 0, `etc/good.yml:4: warning: the unknown key "lables" is ignored; did you mean labels?
ok: 1 listener; flushes every 10s: graphite to standard output
mapping: etc/good.yml has 1 rule
mapping: etc/empty.yml has 0 rules
memory: a budget of 128 MiB, from limits.memory
`},
		{"'bad.yml',\n'none.yml'", 2, `etc/bad.yml:2: name is required, even in a rule that drops
etc/agent.toml:4: mapping.files: open etc/none.yml: no such file or directory
`},
		{"'good.yml', 'good.yml'", 2, "etc/agent.toml:3: mapping.files: \"good.yml\" is listed twice\n"},
	} {
		must(t, os.WriteFile("etc/agent.toml", []byte("limits.memory = '128MiB'\n[mapping]\nfiles = ["+c.files+"]"), 0o600))
		var text strings.Builder
		status := dispatch(t.Context(), []string{"check", "etc/agent.toml"}, streams{out: &text, err: &text})
		if status != c.status || text.String() != c.want {
			t.Errorf("%s: status %d:\n%s", c.files, status, text.String())
		}
	}
}

// publish replaces m.yml as Kubernetes updates a ConfigMap: it moves the link to the folder.
func publish(t *testing.T, text string) {
	folder, err := os.MkdirTemp(".", "..version")
	must(t, err)
	must(t, os.WriteFile(filepath.Join(folder, "m.yml"), []byte(text), 0o600))
	must(t, os.Symlink(folder, "..new"))
	must(t, os.Rename("..new", "..data"))
}

func TestAReloadReadsTheMappingFilesAgain(t *testing.T) {
	const settings = "[mapping]\nfiles = ['m.yml']\n"
	t.Chdir(t.TempDir())
	must(t, os.Symlink("..data/m.yml", "m.yml"))
	publish(t, "mappings: [{match: a, name: first}]")
	a := startAgent(t, settings)
	a.awaitLog(`msg="read a mapping file" file=m.yml rules=1`)

	publish(t, "mappings:\n- {match: a, name: second}\n- {match: b, name: b, ttl: 5}")
	a.hangups <- syscall.SIGHUP
	a.awaitLog(`msg="read a mapping file" file=m.yml rules=2`)
	a.awaitLog(`at=m.yml:3 problem="ttl: 5 without a unit is in nanoseconds; did you mean 5s?"`)
	a.awaitLog("reloaded")

	publish(t, "mappings: [{match: a}]")
	got := a.reload(settings)
	if got != "m.yml:1: name is required, even in a rule that drops" {
		t.Errorf("the bad file gave %q", got)
	}
}
