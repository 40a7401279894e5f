package interop

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// python is the interpreter that sees Debian's packages; the first on PATH may not.
const python = "/usr/bin/python3"

func needProgram(t *testing.T, program, debianPackage string) {
	t.Helper()
	_, err := exec.LookPath(program)
	need(t, err, program, "apt-get install "+debianPackage)
}

func needPythonModule(t *testing.T, module, debianPackage string) {
	t.Helper()
	err := exec.Command(python, "-c", "import "+module).Run()
	need(t, err, "the Python module "+module, "apt-get install "+debianPackage)
}

func needNodeModule(t *testing.T, module string) {
	t.Helper()
	needProgram(t, "node", "nodejs")
	_, err := os.Stat(filepath.Join("node_modules", module))
	need(t, err, "the npm package "+module, "npm ci")
}

// need ends the test if looking for a peer gave an error. CI never skips.
func need(t *testing.T, err error, peer, install string) {
	t.Helper()
	if err == nil {
		return
	}
	end := t.Skipf
	if os.Getenv("CI") != "" {
		end = t.Fatalf
	}
	end("%s is missing (%v): run %q", peer, err, install)
}
