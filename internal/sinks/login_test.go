package sinks

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestAChangedLoginKeepsTheBacklog(t *testing.T) {
	r := newSinkRig(t)
	r.start("")
	cfg := r.config("in")
	cfg.Sinks[0].TokenFile = filepath.Join(t.TempDir(), "missing")
	if err := r.Configure(cfg, "web1"); err != nil {
		t.Fatal(err)
	}
	r.flushPoint()
	r.halt()
	r.expectRequests("")
	expect(t, r.log.Take(), "cannot read the token_file")

	r.start("")
	cfg = r.config("other in")
	cfg.Sinks[1].Username, cfg.Sinks[1].Password = "me", "hunter2"
	if err := r.Configure(cfg, "web1"); err != nil {
		t.Fatal(err)
	}
	labels, _ := filepath.Glob(filepath.Join(r.state, "spool", "*", "label"))
	for _, path := range labels {
		if text, _ := os.ReadFile(path); strings.Contains(string(text), "hunter2") {
			t.Errorf("%s shows the password", path)
		}
	}
	r.halt()
	r.expectRequests("/in=1")
}
