package config_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"weir/internal/config"
	"weir/internal/sinks/registry"
)

func TestFaultsOfALogin(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("SECRET", "hunter2\n")
	const url = "\naddress = 'http://127.0.0.1:1/in'"
	for keys, want := range map[string]string{
		"password = '${SECRET}'\nusername = 'me'" + url:      "",
		"token_file = 'comes later'" + url:                   "",
		"username = 'me'" + url:                              "username: needs password or password_file too",
		"password = 'hunter2'" + url:                         "password: needs username too",
		"token_file = 'f'\ntoken = 't'" + url:                "token_file: cannot go with token; keep one of them",
		"username = 'a:b'\npassword = 'p'" + url:             "username: cannot have a colon or a control character",
		"token = 't'\nheaders.authorization = 'x'" + url:     "token: cannot go with an Authorization header; keep one of them",
		"token = 't'\naddress = 'http://a:b@127.0.0.1:1/in'": "token: cannot go with a user in the URL; keep one of them",
		"token = 't'\naddress = 'out.jsonl'":                 "token: token applies only to a sink whose address is an http(s) URL",
		"token = 'Bearer hunter2'" + url:                     "token: has a space or a control character",
		"password = 123456" + url:                            "password: must be text in quotes",
		"password = hunter2" + url:                           "password: is not valid TOML; write the password in straight single quotes",
		"username = 'me'\ntoken = 't'" + url:                 "username: cannot go with token, which is sent as a bearer token; to send it with a user, make it the password",
	} {
		err := os.WriteFile("f", []byte("[[sink]]\ntype = 'json'\n"+keys), 0o600)
		if err != nil {
			t.Fatal(err)
		}
		cfg, err := config.FromArgs([]string{"-config", "f"}, io.Discard, registry.Kinds())
		if want == "" && (err != nil || cfg.Sinks[0].Username != "" && cfg.Sinks[0].Password != "hunter2") {
			t.Errorf("%s: got %v and %+v", keys, err, cfg.Sinks)
		}
		if want != "" && (err == nil || err.Error() != "f:3: sink."+want) {
			t.Errorf("%s:\ngot  %v\nwant %s", keys, err, want)
		}
	}
}

func TestTheFlagPrometheusAddsASink(t *testing.T) {
	const address = "http://127.0.0.1:1/api/v1/write"
	cfg, err := config.FromArgs([]string{"-prometheus", address}, io.Discard, registry.Kinds())
	if err != nil || len(cfg.Sinks) != 1 || cfg.Sinks[0].Type != "prometheus" || cfg.Sinks[0].Address != address {
		t.Errorf("got %+v and %v", cfg.Sinks, err)
	}
}

func TestRelativePathsStartFromTheSettingsFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	const settings = `sink = [{type = 'json', address = 'https://127.0.0.1:1/in', token_file = 'token',
		ca_file = 'only-in-folder', cert_file = 'in-both', key_file = 'nowhere'}]`
	err := os.Mkdir("etc", 0o700)
	for _, name := range []string{"etc/agent.toml", "etc/only-in-folder", "etc/in-both", "in-both", "token"} {
		err = errors.Join(err, os.WriteFile(name, []byte(settings), 0o600))
	}
	if err != nil {
		t.Fatal(err)
	}
	cfg, err := config.FromArgs([]string{"-config", "etc/agent.toml"}, io.Discard, registry.Kinds())
	if err != nil {
		t.Fatal(err)
	}
	s := cfg.Sinks[0]
	got := []string{s.TokenFile, s.CAFile, s.CertFile, s.KeyFile}
	want := []string{filepath.Join("etc", "token"), filepath.Join("etc", "only-in-folder"), "in-both", "nowhere"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
