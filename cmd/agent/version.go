package main

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// version is set by a release's -ldflags "-X main.version=1.2.3".
var version string

const versionHelp = `Usage: weir version

Prints the version, the commit, the Go version and the platform, on one line.

Examples:
  weir version
  weir --version
`

func runVersion(_ context.Context, args []string, std streams) int {
	if len(args) > 0 {
		fmt.Fprintln(std.err, "weir version: takes no arguments")
		return 2
	}
	build, ok := debug.ReadBuildInfo()
	if !ok {
		build = new(debug.BuildInfo)
	}
	fmt.Fprintln(std.out, versionLine(version, build))
	return 0
}

func versionLine(release string, build *debug.BuildInfo) string {
	settings := map[string]string{}
	for _, s := range build.Settings {
		settings[s.Key] = s.Value
	}
	var details []string
	if commit := settings["vcs.revision"]; commit != "" {
		details = append(details, fmt.Sprintf("commit %.12s", commit))
	}
	if settings["vcs.modified"] == "true" {
		details = append(details, "modified")
	}
	details = append(details, runtime.Version(), runtime.GOOS+"/"+runtime.GOARCH)
	name := cmp.Or(release, strings.Trim(build.Main.Version, "()"), "devel")
	return fmt.Sprintf("weir %s (%s)", name, strings.Join(details, ", "))
}
