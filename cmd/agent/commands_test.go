package main

import (
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
)

// invoke runs a command with text on its standard input.
func invoke(t *testing.T, stdin string, args ...string) (status int, stdout, stderr string) {
	t.Helper()
	if !isCommand(args) {
		t.Fatalf("%q would start the agent", args)
	}
	var out, errs strings.Builder
	status = dispatch(t.Context(), args, streams{strings.NewReader(stdin), &out, &errs})
	return status, out.String(), errs.String()
}

func TestEveryCommandHasHelpWithExamples(t *testing.T) {
	_, all, _ := invoke(t, "", "help")
	for _, c := range commands() {
		if !strings.Contains(all, "\n  "+c.name+" ") {
			t.Errorf("the overview lacks %s:\n%s", c.name, all)
		}
		for _, args := range [][]string{{"help", c.name}, {c.name, "-h"}, {c.name, "x", "--help"}} {
			status, out, errs := invoke(t, "", args...)
			if status != 0 || errs != "" || !strings.Contains(out, "weir "+c.name) || !strings.Contains(out, "Example") {
				t.Errorf("%q exits with %d, saying:\n%s%s", args, status, out, errs)
			}
		}
	}
}

func TestUnknownCommand(t *testing.T) {
	for args, want := range map[string]string{
		"vresion":              `"vresion"; did you mean version?`,
		"help vresion":         "did you mean version?",
		"agent.toml":           "put -config before it",
		"zzz\x1b":              `"zzz\x1b"; the commands are `,
		"https://u:hunter2@h/": `"https:..."`,
		"version x":            "takes no arguments",
	} {
		if status, out, errs := invoke(t, "", strings.Fields(args)...); status != 2 || out != "" || !strings.Contains(errs, want) {
			t.Errorf("%q exits with %d, saying:\n%s%s", args, status, out, errs)
		}
	}
}

func TestVersion(t *testing.T) {
	platform := runtime.Version() + ", " + runtime.GOOS + "/" + runtime.GOARCH + ")"
	for _, arg := range []string{"version", "-version", "--version"} {
		if status, out, _ := invoke(t, "", arg); status != 0 || !strings.HasSuffix(out, platform+"\n") {
			t.Errorf("%s exits with %d, saying %q", arg, status, out)
		}
	}
	build := &debug.BuildInfo{Main: debug.Module{Version: "v0.9.0"}, Settings: []debug.BuildSetting{
		{Key: "vcs.revision", Value: "0123456789abcdef"}, {Key: "vcs.modified", Value: "true"},
	}}
	for got, want := range map[string]string{
		versionLine("1.0.0", build):           "weir 1.0.0 (commit 0123456789ab, modified, ",
		versionLine("", build):                "weir v0.9.0 (commit 0123456789ab, modified, ",
		versionLine("", new(debug.BuildInfo)): "weir devel (",
	} {
		if got != want+platform {
			t.Errorf("got %q, want %q", got, want+platform)
		}
	}
}

func TestTheAgentsWrongCommandLines(t *testing.T) {
	for args, want := range map[string]string{
		"-config agent.toml check": "put the command before its flags, as in weir check",
		"-config x\x1b[2J":         `open x\x1b[2J`,
	} {
		var text strings.Builder
		if status := run(t.Context(), strings.Fields(args), nil, &text, &text); status != 2 || !strings.Contains(text.String(), want) {
			t.Errorf("%q exits with %d, saying:\n%s", args, status, &text)
		}
	}
}
