package agent

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"weir/internal/inspect/accounts"
	"weir/internal/testkit/ports"
)

const loopback = "interval = '24h'\nhttp = '127.0.0.1:0'\nlisten.udp = ['127.0.0.1:0']\nlisten.readers = 2\n"

// launch runs an agent on real sockets. stop returns its log.
func launch(t *testing.T, config string) (a *Agent, stop func() string) {
	t.Helper()
	var log buffer
	a, err := New(settings(t, loopback+config), io.Discard, slog.New(slog.NewTextHandler(&log, nil)))
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error, 1)
	go func() { done <- a.Run(ctx) }()
	return a, func() string {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
		return log.Take()
	}
}

// sendEach sends each datagram from a socket of its own, to reach every reader.
func sendEach(t *testing.T, a *Agent, datagrams ...string) {
	t.Helper()
	for _, d := range datagrams {
		conn, err := net.Dial("udp", a.sockets[0].Endpoint().Address)
		if err != nil {
			t.Fatal(err)
		}
		if _, err := conn.Write([]byte(d)); err != nil {
			t.Fatal(err)
		}
		conn.Close()
	}
}

func listenTCP(t *testing.T) net.Listener {
	t.Helper()
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.Close() })
	return l
}

func TestStopDrainsAndFlushesPastADeadSink(t *testing.T) {
	carbon, dead := listenTCP(t), ports.TCP(t)
	a, stop := launch(t, fmt.Sprintf(`shutdown_timeout = "1s"
		sink = [{type = "graphite", address = "%s"}, {type = "graphite", address = "%s"}]`, dead, carbon.Addr()))
	sendEach(t, a, strings.Fields(strings.Repeat("a:1|c ", 50))...)
	received := make(chan []byte, 1)
	go func() {
		defer close(received)
		if conn, err := carbon.Accept(); err == nil {
			defer conn.Close()
			text, _ := io.ReadAll(conn)
			received <- text
		}
	}()
	expect(t, stop(), "stopping with points that were not delivered", "receive_buffer=")
	text := <-received
	expect(t, string(text), "stats_counts.a 50 ", "stats_counts.statsd.packets_received 50 ")
	if s := a.Stats().Sinks; s[0].Queued != s[0].Points || s[1].Delivered != s[0].Points {
		t.Errorf("the sinks' accounts are %+v", s)
	}
}

func TestStatsAddUp(t *testing.T) {
	a, stop := launch(t, "")
	defer stop()
	sendEach(t, a, "a:1|c\nb:1:2|ms\n", "a:1|c:x|c", "nonsense")
	var s accounts.Stats
	for deadline := time.Now().Add(time.Minute); s.Lines.Aggregated+s.Lines.Refused < 4 && time.Now().Before(deadline); runtime.Gosched() {
		response, err := http.Get("http://" + a.http.Addr() + "/stats")
		if err != nil {
			t.Fatal(err)
		}
		err = json.NewDecoder(response.Body).Decode(&s)
		response.Body.Close()
		if l := s.Lines; err != nil || l.Pending > l.Received || l.Received != l.Aggregated+l.Relayed+l.Pending+l.Refused {
			t.Fatalf("%+v does not add up: %v", l, err)
		}
	}
	if l := s.Lines; s.Datagrams.Read != 3 || l.Received != 4 || l.Reasons["bad_value"] != 1 || l.Reasons["no_value"] != 1 || s.Series != 2 {
		t.Errorf("got %+v", s)
	}
}

func TestFailedStartNamesTheCauseAndHoldsNoPort(t *testing.T) {
	first, stop := launch(t, "")
	defer stop()
	probe, stopProbe := launch(t, "")
	free := probe.sockets[0].Endpoint().Address
	stopProbe()
	for _, c := range []struct{ config, want string }{
		{fmt.Sprintf("http = 'off'\nlisten.udp = ['%s', '%s']", free, first.sockets[0].Endpoint().Address), first.sockets[0].Endpoint().Address},
		{fmt.Sprintf("http = '%s'\nlisten.udp = ['%s']", first.http.Addr(), free), "cannot serve HTTP"},
		{fmt.Sprintf("http = 'off'\nlisten.udp = ['%s']\nsink = [{type = 'json', address = '%s'}]",
			free, filepath.Join(t.TempDir(), "missing", "out")), "cannot open the json sink"},
	} {
		_, err := New(settings(t, c.config), io.Discard, slog.New(slog.DiscardHandler))
		expect(t, fmt.Sprint(err), c.want)
	}
}
