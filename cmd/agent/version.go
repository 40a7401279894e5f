package main

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"weir/internal/compat/exporter/figures"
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
	fmt.Fprintln(std.out, versionLine(version, buildInfo()))
	return 0
}

func buildInfo() *debug.BuildInfo {
	build, ok := debug.ReadBuildInfo()
	if !ok {
		return new(debug.BuildInfo)
	}
	return build
}

func thisBuild() figures.Build {
	build := buildInfo()
	return figures.Build{Version: versionName(version, build), Revision: cmp.Or(buildSettings(build)["vcs.revision"], "unknown")}
}

func versionName(release string, build *debug.BuildInfo) string {
	return cmp.Or(release, strings.Trim(build.Main.Version, "()"), "devel")
}

func buildSettings(build *debug.BuildInfo) map[string]string {
	settings := map[string]string{}
	for _, s := range build.Settings {
		settings[s.Key] = s.Value
	}
	return settings
}

func versionLine(release string, build *debug.BuildInfo) string {
	settings := buildSettings(build)
	var details []string
	if commit := settings["vcs.revision"]; commit != "" {
		details = append(details, fmt.Sprintf("commit %.12s", commit))
	}
	if settings["vcs.modified"] == "true" {
		details = append(details, "modified")
	}
	details = append(details, runtime.Version(), runtime.GOOS+"/"+runtime.GOARCH)
	return fmt.Sprintf("weir %s (%s)", versionName(release, build), strings.Join(details, ", "))
}
