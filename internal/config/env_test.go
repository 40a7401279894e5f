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
	if _, err := parseFile([]byte(`hostname = "${EMPTY:-}"`)); err == nil || !strings.Contains(err.Error(), `"EMPTY" is not set`) {
		t.Errorf("an empty fallback gives %v", err)
	}
}

func TestATokenIsNeededBeyondLoopback(t *testing.T) {
	for address, isLocal := range map[string]bool{"localhost:1": true, "127.0.0.2:1": true, "[::1]:1": true, ":1": false, "0.0.0.0:1": false, "web1:1": false} {
		for _, token := range []string{"", "secret"} {
			t.Setenv(TokenVariable, token)
			if cfg, err := FromArgs([]string{"-http", address}, io.Discard, TestKinds); (err == nil) != (isLocal || token != "") || err == nil && cfg.HTTPToken != token {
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
		if _, err := parseFile([]byte(text)); err == nil || strings.Contains(fmt.Sprint(err), "hunter") {
			t.Errorf("%s: %v", text, err)
		}
	}
}

func TestAVariableLosesItsLineEnd(t *testing.T) {
	t.Setenv(TokenVariable, "secret\n")
	t.Setenv("KEY", "key\r\n")
	cfg := mustParse(t, `sink = [{type = "json", address = "http://h/${KEY}", headers = {A = "${KEY}"}}]`)
	bare, err := FromArgs(nil, io.Discard, TestKinds)
	equal(t, err, nil)
	equal(t, []string{bare.HTTPToken, cfg.HTTPToken, cfg.Sinks[0].Address, cfg.Sinks[0].Headers["A"]}, []string{"secret", "secret", "http://h/key", "key"})

	t.Setenv(TokenVariable, "two words")
	for _, args := range [][]string{nil, {"-interval", "1s"}} {
		_, err := FromArgs(args, io.Discard, TestKinds)
		equal(t, fmt.Sprint(err), "the variable WEIR_HTTP_TOKEN has a space or a control character")
	}
}

func TestWhatOnlyLooksLikeAPath(t *testing.T) {
	const sink = "[[sink]]\ntype = 'json'\naddress = "
	for text, want := range map[string]string{
		"state = '~/weir'":                           "f:1: state: ~ is not expanded",
		"state = '${STATE_DIRECTORY}'":               "f:1: state: variables are not expanded",
		"listen.unix = ['$RUN/s']":                   "f:1: listen.unix: variables are not expanded",
		sink + "'https://h'\nca_file = '/${DIR}/ca'": "f:4: sink.ca_file: variables are not expanded",
		sink + "'~/m.jsonl'":                         "f:3: sink.address: ~ is not expanded",
		sink + "'u:hunter2@example.com/in'":          "f:3: sink.address: looks like a URL",
		sink + "'example.com/in?key=hunter2'":        "f:3: sink.address: looks like a URL",
		"state = '~a/b$'\n" + sink + "'./a:b@c?d=e'": "<nil>",
		sink + `'C:\weir\a@b.jsonl'`:                 "<nil>",
	} {
		if _, err := parseFile([]byte(text)); !strings.HasPrefix(fmt.Sprint(err), want) || strings.Contains(fmt.Sprint(err), "hunter2") {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func TestAPathsNodesTakeTheHostsName(t *testing.T) {
	cfg := mustParse(t, `hostname = "web1.example"
		sink = [{type = "graphite", legacy_namespace = false, global_prefix = "hosts.${HOSTNAME}", global_suffix = "${HOSTNAME%%.*}"}]`)
	equal(t, []string{cfg.Sinks[0].GlobalPrefix, cfg.Sinks[0].GlobalSuffix}, []string{"hosts.web1.example", "web1"})
}
