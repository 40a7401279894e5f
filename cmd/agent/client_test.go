package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"weir/internal/httpapi"
	"weir/internal/inspect/accounts"
	"weir/internal/testkit/ports"
)

// liveAgent runs the agent as a process, and returns its addresses.
func liveAgent(t *testing.T, args ...string) (udp, http string) {
	t.Helper()
	agent := exec.CommandContext(t.Context(), os.Args[0], append([]string{"-udp", "127.0.0.1:0", "-http", "127.0.0.1:0"}, args...)...)
	agent.Env = append(os.Environ(), beAgent+"=1")
	log, _ := agent.StderrPipe()
	if err := agent.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = agent.Wait() })
	for lines := bufio.NewScanner(log); http == "" && lines.Scan(); {
		if m := regexp.MustCompile(`listening udp=(\S+)|HTTP" address=(\S+)`).FindStringSubmatch(lines.Text()); m != nil {
			udp, http = udp+m[1], m[2]
		}
	}
	return udp, http
}

func ask(ctx context.Context, args ...string) (status int, output string) {
	var text strings.Builder
	return dispatch(ctx, args, streams{out: &text, err: &text}), text.String()
}

func TestStatusFollowsHealth(t *testing.T) {
	dead := ports.TCP(t).String()
	t.Setenv("WEIR_HTTP_TOKEN", "secret")
	_, well := liveAgent(t)
	_, ill := liveAgent(t, "-graphite", dead, "-interval", "1s")
	for _, c := range []struct {
		address, token, want string
		status               int
	}{
		{well, "secret", "healthy\n\nlines ", 0},
		{well, "wrong", "WEIR_HTTP_TOKEN", 1},
		{ill, "secret", "the graphite sink " + dead + " is failing", 1},
		{dead, "", "no agent answers", 1},
		{"8127", "", "HOST:PORT", 2},
	} {
		t.Setenv("WEIR_HTTP_TOKEN", c.token)
		status, output := ask(t.Context(), "status", "-http", c.address)
		for deadline := time.Now().Add(time.Minute); status != c.status && time.Now().Before(deadline); runtime.Gosched() {
			status, output = ask(t.Context(), "status", "-http", c.address)
		}
		if status != c.status || !strings.Contains(output, c.want) {
			t.Errorf("%+v: exits with %d, saying:\n%s", c, status, output)
		}
	}
}

func TestTailShowsLiveLinesAsText(t *testing.T) {
	udp, http := liveAgent(t)
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	from, to := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer to.Close()
		status <- dispatch(ctx, []string{"tail", "shop.*", "-http", http}, streams{out: to, err: to})
	}()
	output := bufio.NewReader(from)
	if first, _ := output.ReadString('\n'); !strings.Contains(first, "following") {
		t.Fatal(first)
	}
	conn, err := net.Dial("udp", udp)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	_, _ = conn.Write([]byte("other:1|c\nshop.hits:1|c\nshop.bad\x1b[2J\xff"))
	const bad = `shop.bad\x1b[2J\xff`
	const cause = "there is no value; a line looks like name:1|c, or path 1 TIMESTAMP"
	for _, want := range []string{"shop.hits:1|c\n", bad + "\n", "weir tail: refused " + bad + ": " + cause + "\n"} {
		if got, _ := output.ReadString('\n'); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	interrupt()
	if <-status != 0 {
		t.Error("an interrupt is no failure")
	}
}

func TestAskingNeedsNoSecretButTheToken(t *testing.T) {
	t.Setenv("WEIR_HTTP_TOKEN", "secret")
	_, address := liveAgent(t)
	t.Setenv("WEIR_HTTP_TOKEN", "")
	inDirWith(t, fmt.Sprintf(`http = %q
		http_token = "${TOKEN}"
		sink = [{type = "json", address = "${UNSET_IN_TESTS}"}]`, address))
	for token, want := range map[string]string{"secret\n": "healthy\n", "": `weir status: agent.toml:2: http_token: the environment variable "TOKEN"`} {
		t.Setenv("TOKEN", token)
		if _, output := ask(t.Context(), "status", "-config", "agent.toml"); !strings.HasPrefix(output, want) || strings.Contains(output, "UNSET") {
			t.Errorf("with the token %q: %s", token, output)
		}
	}
}

func TestAskingWhatIsNoAgent(t *testing.T) {
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprint(w, `{"status": "ok"}`)
	}))
	defer other.Close()
	at := other.Listener.Addr().String()
	for _, c := range []struct {
		args, want string
		status     int
	}{
		{"status -http " + at, "does not answer as a Weir agent", 1},
		{"tail -http " + at + " -- -a", "is it a Weir agent?", 1},
		{"tail -http " + at + " -- -a -b", "takes one pattern", 2},
		{"tail -http " + at + " " + strings.Repeat("a", 1025), "up to 1024 bytes", 2},
		{"status -http hunter2@" + at, "HOST:PORT", 2},
		{"status -http 127.0.0.1:hunter2", "HOST:PORT", 2},
		{"status ---token=hunter2", "the flags are -http and -config", 2},
	} {
		if status, output := ask(t.Context(), strings.Fields(c.args)...); status != c.status || !strings.Contains(output, c.want) || strings.Contains(output, "hunter2") {
			t.Errorf("%.60s exits with %d, saying:\n%s", c.args, status, output)
		}
	}
}

func TestStatusShowsReasonsRequestsAndRepeaters(t *testing.T) {
	var stats accounts.Stats
	must(t, json.Unmarshal([]byte(`{"lines": {"refused_by_reason": {"torn": 2, "late": 0, "bad_value": 7}},
		"requests": {"accepted": 1, "refused": 2, "values_aggregated": 3, "values_late": 4, "values_refused": 5}, "repeaters": [
		{"address": "a:1", "protocol": "tcp", "sent": 3, "queued": 4, "dropped": 5, "last_error": "no\u001b"}]}`), &stats))
	var text strings.Builder
	must(t, printStatus(&text, httpapi.Health{Status: "ok"}, stats))
	for _, want := range []string{
		"refused     7 bad_value, 2 torn\n", "requests    1 accepted, 2 refused; of their values 3 aggregated, 4 late, 5 refused\n",
		"repeater 1  tcp a:1: 3 packets sent, 4 queued, 5 dropped\n", `failing: no\x1b`,
	} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("want %q in:\n%s", want, &text)
		}
	}
}
