package main

import (
	"bufio"
	"context"
	"io"
	"net"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"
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
	dead, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	dead.Close()
	t.Setenv("WEIR_HTTP_TOKEN", "secret")
	_, well := liveAgent(t)
	_, ill := liveAgent(t, "-graphite", dead.Addr().String(), "-interval", "1s")
	for _, c := range []struct {
		address, token, want string
		status               int
	}{
		{well, "secret", "healthy\n\nlines ", 0},
		{well, "wrong", "WEIR_HTTP_TOKEN", 1},
		{ill, "secret", "the graphite sink " + dead.Addr().String() + " is failing", 1},
		{dead.Addr().String(), "", "no agent answers", 1},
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
	for _, want := range []string{"shop.hits:1|c\n", `shop.bad\x1b[2J\xff` + "\n"} {
		if got, _ := output.ReadString('\n'); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if interrupt(); <-status != 0 {
		t.Error("an interrupt is no failure")
	}
}
