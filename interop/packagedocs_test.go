package interop

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

func checkPackedDocs(t *testing.T, root string) {
	docs := filepath.Join(root, packedDocs)
	if readText(t, docs, "agent.toml") != readText(t, "../agent.toml") {
		t.Error("the package's reference is not agent.toml")
	}
	const list = `cd "$1"; find README.md docs -type f | sort`
	if got, want := shell(t, list, docs), shell(t, list, ".."); got != want {
		t.Errorf("the package's manual has:\n%s\nwant:\n%s", got, want)
	}
	if odd := shell(t, `find "$1" -type f ! -perm 644 -o -type d ! -perm 755`, docs); odd != "" {
		t.Errorf("these have the wrong mode:\n%s", odd)
	}

	// expectTargets follows the pattern's group from a directory, and returns how often it matched.
	expectTargets := func(source, text, pattern, dir string) int {
		found := regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1)
		for _, match := range found {
			_, err := os.Stat(filepath.Join(dir, match[1]))
			if err != nil {
				t.Errorf("%s cites %s, which is not in the package", source, match[1])
			}
		}
		return len(found)
	}
	const link, path = `(?:\]\(|src=")([\w./-]+)[#)"]`, `(/usr/share/doc/[\w./]*\w)`
	pages, err := filepath.Glob(filepath.Join(docs, "docs/*.md"))
	must(t, err)
	for _, page := range pages {
		expectTargets(page, readText(t, page), link, filepath.Dir(page))
	}
	if expectTargets("the README", readText(t, docs, "README.md"), link, docs) < len(pages) {
		t.Error("the README has lost links to its pages")
	}
	for source, text := range map[string]string{
		packedSettings: readText(t, root, packedSettings), packedManual: shell(t, `zcat "$1"`, filepath.Join(root, packedManual)),
	} {
		if expectTargets(source, text, path, root) < 2 {
			t.Errorf("%s should cite the reference and the manual", source)
		}
	}
}

// checkUpgradeOfSettings upgrades from a package whose settings were the whole reference.
func checkUpgradeOfSettings(t *testing.T, deb string) {
	older := filepath.Join(t.TempDir(), "older.deb")
	shell(t, `dpkg-deb -R "$1" "$2"/tree && cp ../agent.toml "$2"/tree/etc/weir && sed -i 's/^Version: .*/Version: 1.0.0/' "$2"/tree/DEBIAN/control &&
		dpkg-deb -Znone --root-owner-group -b "$2"/tree "$3"`, deb, t.TempDir(), older)
	for before, want := range map[string]string{
		"interval = '1m'\n":          "interval = '1m'\n",
		readText(t, "../agent.toml"): readText(t, "../packaging/agent.toml"),
	} {
		root := installDeb(t, older)
		writeFile(t, root, packedSettings, before)
		dpkg(t, root, "--force-confdef", "--install", deb) // takes the default answer to dpkg's question
		if got := readText(t, root, packedSettings); got != want {
			t.Errorf("the settings became:\n%s\nwant:\n%s", got, want)
		}
	}
}
