package interop

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"weir/internal/testkit/ports"
)

// The clone has what is committed, which is what a user gets.
func TestReadmeInstallsAWorkingAgent(t *testing.T) {
	needProgram(t, "git", "git")
	checkout, err := filepath.Abs("..")
	must(t, err)
	clone, home := t.TempDir(), t.TempDir()
	shell(t, `git clone --quiet "file://$1" "$2"`, checkout, clone)

	// The README's own run would bind the default ports, so the test starts the program with others.
	build, program, ok := strings.Cut(strings.TrimSpace(firstCommand(t, readText(t, clone, "README.md"))), " && ")
	if !ok {
		t.Fatalf("%q does not build and then run", build)
	}
	// Go keeps its settings and caches, which it would look for in the new home.
	shell(t, `for name in GOENV GOCACHE GOMODCACHE; do export "$name=$(go env $name)"; done
		export HOME=$2; cd "$1"
		`+build+`
		`+firstCommand(t, readText(t, clone, "docs/install.md")), clone, home)
	flushesALine(t, filepath.Join(clone, program))

	must(t, os.RemoveAll(clone))
	flushesALine(t, filepath.Join(home, ".local/bin/weir"))
}

func firstCommand(t *testing.T, page string) string {
	t.Helper()
	block := regexp.MustCompile("(?s)```sh\n(.*?)```").FindStringSubmatch(page)
	if block == nil {
		t.Fatal("the page has no commands")
	}
	return block[1]
}

// flushesALine has an installed agent do the main job, away from the checkout.
func flushesALine(t *testing.T, program string, args ...string) {
	t.Helper()
	graphite, udp, api := startRecorder(t), ports.UDP(t), ports.TCP(t)
	agent := start(t, "env", append(append([]string{"--chdir", t.TempDir(), program}, args...),
		"-udp", udp.String(), "-http", api.String(), "-graphite", graphite.addr.String(), "-interval", "1s")...)
	agent.await(t, accepts(api))
	send(t, udp, "shop.hits:3|c")
	agent.await(t, hasFlushed(graphite, "stats_counts.shop.hits", 3))
	agent.stop(t)
}

// hasFlushed returns a check that some flush had a value.
func hasFlushed(graphite *recorder, name string, value float64) func() error {
	return func() error {
		for _, flush := range graphite.flushes() {
			if flush[name] == value {
				return nil
			}
		}
		return fmt.Errorf("no flush has %s = %v", name, value)
	}
}

// shell runs a script and returns all that it printed. Unlike output it has no
// time limit, since a build may have to start from nothing.
func shell(t *testing.T, script string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "bash", append([]string{"-euo", "pipefail", "-c", script, "bash"}, args...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", script, args, err, out)
	}
	return strings.TrimSpace(string(out))
}

func readText(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	must(t, err)
	return string(text)
}

func expectFiles(t *testing.T, root string, want bool, names ...string) {
	t.Helper()
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(root, name)); errors.Is(err, os.ErrNotExist) == want {
			t.Errorf("%s exists: %v, want %v", name, !want, want)
		}
	}
}
