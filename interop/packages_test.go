package interop

import (
	"debug/elf"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"weir/internal/testkit/ports"
)

const (
	packedSettings = "etc/weir/agent.toml"
	packedUnits    = "usr/lib/systemd/system"
	packedManual   = "usr/share/man/man1/weir.1.gz"
	packedDocs     = "usr/share/doc/weir"
	enabledService = "etc/systemd/system/multi-user.target.wants/weir.service"
	enabledSocket  = "etc/systemd/system/sockets.target.wants/weir.socket"
)

func TestPackages(t *testing.T) {
	needProgram(t, "dpkg", "dpkg")
	needProgram(t, "systemd-sysusers", "systemd")
	dist := buildPackages(t, "022")
	deb := filepath.Join(dist, "weir_1.2.3~rc.1_"+runtime.GOARCH+".deb")
	root := installDeb(t, deb)
	weir := filepath.Join(root, "usr/bin/weir")

	t.Run("main job", func(t *testing.T) {
		flushesALine(t, weir, "-config", filepath.Join(root, packedSettings), "-state", t.TempDir())
		if got := shell(t, `"$1" version`, weir); !strings.HasPrefix(got, "weir 1.2.3-rc.1 ") {
			t.Errorf("the version is %q", got)
		}
	})
	t.Run("settings", func(t *testing.T) { checkPackedSettings(t, root) })
	t.Run("upgrade to purge", func(t *testing.T) { checkDebLife(t, deb) })
	t.Run("upgrade with new default settings", func(t *testing.T) { checkUpgradeOfSettings(t, deb) })
	t.Run("docs", func(t *testing.T) { checkPackedDocs(t, root) })
	t.Run("units", func(t *testing.T) { checkUnits(t, root) })
	t.Run("service", func(t *testing.T) { checkService(t, root) })
	t.Run("manual", func(t *testing.T) { checkManual(t, root) })
	t.Run("rpm", func(t *testing.T) { checkRPM(t, dist, deb) })
	t.Run("static", func(t *testing.T) { checkStatic(t, dist) })
	t.Run("reproducible", func(t *testing.T) {
		if first, second := readText(t, dist, "SHA256SUMS"), readText(t, buildPackages(t, "077"), "SHA256SUMS"); first != second {
			t.Errorf("two builds differ:\n%s\n%s", first, second)
		}
	})
}

func buildPackages(t *testing.T, umask string) (dist string) {
	t.Helper()
	dist = t.TempDir()
	shell(t, `umask "$1"; DIST=$2 ../packaging/build v1.2.3-rc.1`, umask, dist)
	return dist
}

// installDeb returns a new root that has the package.
func installDeb(t *testing.T, deb string) (root string) {
	t.Helper()
	root = t.TempDir()
	shell(t, `mkdir -p "$1"/etc "$1"/var/lib/dpkg/{info,updates}; touch "$1"/var/lib/dpkg/status`, root)
	dpkg(t, root, "--install", deb)
	return root
}

// dpkg runs the package's scripts with this machine's shell, which root lacks.
// Making a user takes the superuser, or the look of one.
func dpkg(t *testing.T, root string, args ...string) {
	t.Helper()
	needProgram(t, "fakeroot", "fakeroot")
	shell(t, `PATH=$PATH:/usr/sbin:/sbin fakeroot dpkg --root="$1" --log=/dev/null --force-script-chrootless --path-include='*' "${@:2}"`,
		append([]string{root}, args...)...)
}

func checkDebLife(t *testing.T, deb string) {
	root := installDeb(t, deb)
	expectFiles(t, root, true, enabledService, enabledSocket)
	if users := readText(t, root, "etc/passwd"); !strings.HasPrefix(users, "weir:") {
		t.Errorf("the users are %q", users)
	}

	const edited, state = "interval = '1m'\n", "var/lib/weir/restart"
	writeFile(t, root, packedSettings, edited)
	must(t, os.Mkdir(filepath.Join(root, filepath.Dir(state)), 0o700))
	writeFile(t, root, state, "")
	shell(t, `systemctl --root="$1" disable weir.service`, root)

	dpkg(t, root, "--install", deb) // dpkg takes the same steps as for a later version
	expectFiles(t, root, false, enabledService, enabledSocket)

	dpkg(t, root, "--remove", "weir")
	expectFiles(t, root, false, "usr/bin/weir", packedUnits+"/weir.service")
	expectFiles(t, root, true, state)
	if got := readText(t, root, packedSettings); got != edited {
		t.Errorf("the edited settings became %q", got)
	}

	dpkg(t, root, "--install", deb)
	shell(t, `systemctl --root="$1" enable weir.service`, root)
	dpkg(t, root, "--purge", "weir")
	expectFiles(t, root, false, "etc/weir", "var/lib/weir", enabledService, enabledSocket)
}

func checkPackedSettings(t *testing.T, root string) {
	settings := readText(t, root, packedSettings)
	if first := regexp.MustCompile(`(?m)^[^#\n].*`).FindString(settings); first != "[[sink]]" || strings.Count(settings, "\n") > 40 {
		t.Errorf("the package's settings should be short and start with the sink:\n%s", settings)
	}
	// An example has no space after its #.
	examples := t.TempDir()
	writeFile(t, examples, "agent.toml", regexp.MustCompile(`(?m)^#(\S)`).ReplaceAllString(settings, "$1"))
	shell(t, `"$1"/usr/bin/weir check "$2"/agent.toml`, root, examples)
	if mode := shell(t, `stat -c %a "$1"/etc/weir/environment`, root); mode != "600" {
		t.Errorf("the file for secrets has mode %s", mode)
	}

	// Standard output would be the journal. A stop always flushes.
	api, stdout := ports.TCP(t), filepath.Join(t.TempDir(), "stdout")
	agent := start(t, "sh", "-c", `exec "$@" >"$0"`, stdout, filepath.Join(root, "usr/bin/weir"),
		"-config", filepath.Join(root, packedSettings), "-udp", anyLoopbackPort, "-http", api.String())
	agent.await(t, accepts(api))
	agent.stop(t)
	if got := readText(t, stdout); got != "" {
		t.Errorf("the unconfigured agent prints:\n%s", got)
	}
}

func checkManual(t *testing.T, root string) {
	needProgram(t, "man", "man-db")
	page := filepath.Join(root, packedManual)
	if warnings := shell(t, `MANWIDTH=80 man --warnings=w -l "$1" >/dev/null`, page); warnings != "" {
		t.Errorf("man warns:\n%s", warnings)
	}
	text := shell(t, `LC_ALL=C MANWIDTH=80 man -l "$1"`, page)
	help := shell(t, `"$1"/usr/bin/weir -h`, root)
	for list, heading := range map[string]string{"Commands": "COMMANDS", "Flags": "OPTIONS"} {
		_, listed, _ := strings.Cut(help, "\n"+list+":\n")
		listed, _, _ = strings.Cut(listed, "\n\n")
		entries := regexp.MustCompile(`(?m)^  (\S+)`).FindAllStringSubmatch(listed, -1)
		if len(entries) == 0 {
			t.Errorf("weir -h has no %s:\n%s", list, help)
		}
		section := regexp.MustCompile(`(?s)\n` + heading + `\n.*?\n\S`).FindString(text)
		for _, entry := range entries {
			// An entry's own text is indented further.
			if !regexp.MustCompile(`\n {1,7}` + regexp.QuoteMeta(entry[1]) + `\s`).MatchString(section) {
				t.Errorf("packaging/weir.1 lacks %s under %s", entry[1], heading)
			}
		}
	}
}

func checkRPM(t *testing.T, dist, deb string) {
	needProgram(t, "rpm", "rpm")
	files := shell(t, `dpkg-deb --fsys-tarfile "$1" | tar t | sed -n 's|^\.\(.*[^/]\)$|\1|p' | sort`, deb)
	for _, arch := range []string{"x86_64", "aarch64"} {
		query := func(script string) string {
			return shell(t, `query() { rpm --dbpath "$db" -qp "$rpm" "$@"; }; db=$1 rpm=$2; `+script,
				t.TempDir(), filepath.Join(dist, "weir-1.2.3~rc.1-1."+arch+".rpm"))
		}
		if got := query(`query --qf '[%{FILEMODES:perms} %{FILENAMES}\n]' | sed -n 's/^-[^ ]* //p' | sort`); got != files {
			t.Errorf("the rpm has:\n%s\nand the deb:\n%s", got, files)
		}
		if got := query(`query -c`); got != "/etc/weir/agent.toml\n/etc/weir/environment" {
			t.Errorf("the rpm's settings are %q", got)
		}
	}
}

func checkStatic(t *testing.T, dist string) {
	for arch, machine := range map[string]elf.Machine{"amd64": elf.EM_X86_64, "arm64": elf.EM_AARCH64} {
		binary, err := elf.Open(filepath.Join(dist, "weir-1.2.3-rc.1-linux-"+arch))
		must(t, err)
		defer binary.Close()
		if dynamic := binary.Section(".dynamic") != nil; dynamic || binary.Machine != machine {
			t.Errorf("%s: for %v, dynamic: %v", arch, binary.Machine, dynamic)
		}
	}
}
