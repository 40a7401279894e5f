package config

import (
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestVariablesSupplySecretsAndTheHostName(t *testing.T) {
	t.Setenv("NODE", "web7")
	t.Setenv("KEY", "s3cr${et")
	cfg := mustParse(t, `hostname = "$NODE"
		http_token = "${KEY}"
		sink = [{type = "json", address = "https://example.com/$batch/${HOSTNAME}", headers = {A = "Bearer ${KEY}", B = "$KEY", C = "a$b$$"}}]`)
	s := cfg.Sinks[0]
	equal(t, []string{cfg.Hostname, cfg.HTTPToken, s.Address, s.Headers["A"], s.Headers["B"], s.Headers["C"]},
		[]string{"web7", "s3cr${et", "https://example.com/$batch/web7", "Bearer s3cr${et", "s3cr${et", "a$b$"})
}

func TestAVariableCanHaveAFallback(t *testing.T) {
	t.Setenv("SET", "a")
	t.Setenv("EMPTY", "")
	cfg := mustParse(t, `hostname = "${SET:-b}"
		sink = [{type = "graphite", address = "${EMPTY:-[::1]}:${UNSET_IN_TESTS:-2003}"}]`)
	equal(t, []string{cfg.Hostname, cfg.Sinks[0].Address}, []string{"a", "[::1]:2003"})
	if _, err := Parse("f", []byte(`hostname = "${EMPTY:-}"`)); err == nil || !strings.Contains(err.Error(), `"EMPTY" is not set`) {
		t.Errorf("an empty fallback gives %v", err)
	}
}

func TestATokenIsNeededBeyondLoopback(t *testing.T) {
	for address, isLocal := range map[string]bool{"localhost:1": true, "127.0.0.2:1": true, "[::1]:1": true, ":1": false, "0.0.0.0:1": false, "web1:1": false} {
		for _, token := range []string{"", "secret"} {
			t.Setenv(TokenVariable, token)
			if cfg, err := FromArgs([]string{"-http", address}, io.Discard); (err == nil) != (isLocal || token != "") || err == nil && cfg.HTTPToken != token {
				t.Errorf("%s with the token %q: %v", address, token, err)
			}
		}
	}
}

func TestNoErrorRepeatsAToken(t *testing.T) {
	for _, text := range []string{
		"http_token = hunter2", `http_token = "hunter2`, `http_token = "hunter2 "`, `http_token = ["hunter2"]`, `http_token = "${hunter2"`,
		`http_tokn = "hunter2"`, `http_token = “hunter2”`, "[log]\nhttp_token = 'hunter2'", `http_token = "${UNSET_IN_TESTS}hunter2"`,
	} {
		if _, err := Parse("f", []byte(text)); err == nil || strings.Contains(fmt.Sprint(err), "hunter") {
			t.Errorf("%s: %v", text, err)
		}
	}
}
