package repeater

import (
	"bufio"
	"context"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"weir/internal/testkit/ports"
)

const anyPort = "127.0.0.1:0"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func options(network, address string) Options {
	return Options{Network: network, Address: address, Log: slog.New(slog.DiscardHandler), IsOwn: func(string, netip.AddrPort) bool { return false }}
}

func await(t *testing.T, target *Target, condition func(Stats) bool) {
	t.Helper()
	for deadline := time.Now().Add(20 * time.Second); !condition(target.Stats()); time.Sleep(time.Millisecond) {
		target.Wake()
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting at %+v", target.Stats())
		}
	}
}

func hasFailed(s Stats) bool { return s.LastError != "" }

func TestDatagramsStayWholeAndStreamsAreCutAtLineEnds(t *testing.T) {
	server := must(net.ListenPacket("udp", anyPort))
	defer server.Close()
	target := Start(options("udp", server.LocalAddr().String()))
	line, long := strings.Repeat("a", 699)+"\n", strings.Repeat("b", 2000)+"\n"
	target.Repeat([]byte(line+line+line), false)
	target.Repeat(nil, false)
	target.Repeat([]byte(line+line+line+long+strings.Repeat("c", maxDatagram)+"\nd:1|c"), true)
	target.Stop(t.Context())
	buffer := make([]byte, 1<<16)
	for i, want := range []string{line + line + line, "", line + line, line, long, "d:1|c"} {
		if n, _, err := server.ReadFrom(buffer); err != nil || string(buffer[:n]) != want {
			t.Errorf("datagram %d has %d bytes, want %d; %v", i, n, len(want), err)
		}
	}
	if got := target.Stats(); got != (Stats{Packets: 7, Sent: 6, Dropped: 1}) {
		t.Errorf("%+v", got)
	}
}

func TestARefusedDatagramIsReported(t *testing.T) {
	target := Start(options("udp", ports.UDP(t).String()))
	defer target.Stop(t.Context())
	await(t, target, func(s Stats) bool {
		target.Repeat([]byte("a:1|c"), false)
		return hasFailed(s)
	})
}

func TestTCPWaitsForItsServerAndResolvesItAgain(t *testing.T) {
	server := must(net.Listen("tcp", anyPort))
	defer server.Close()
	_, port, _ := net.SplitHostPort(server.Addr().String())
	var isKnown atomic.Bool
	o := options("tcp", "statsd.test:"+port)
	o.Lookup = func(context.Context, string, string) ([]netip.Addr, error) {
		if !isKnown.Load() {
			return nil, io.ErrNoProgress
		}
		return []netip.Addr{netip.MustParseAddr("127.0.0.1")}, nil
	}
	target := Start(o)
	target.Repeat([]byte("a:1|c"), false)
	await(t, target, hasFailed)
	isKnown.Store(true)
	first := must(server.Accept())
	if got := must(bufio.NewReader(first).ReadString('\n')); got != "a:1|c\n" {
		t.Errorf("the first connection got %q", got)
	}
	await(t, target, func(s Stats) bool { return s.Sent == 1 && !hasFailed(s) })
	connection := target.connection
	first.Close()
	<-connection.ended
	target.Repeat([]byte("b:1|c\n"), true)
	target.Wake()
	second := must(server.Accept())
	defer second.Close()
	target.Stop(t.Context())
	if got := string(must(io.ReadAll(second))); got != "b:1|c\n\n" || target.Stats().Sent != 2 {
		t.Errorf("the second connection got %q; %+v", got, target.Stats())
	}
}

func TestAServerThatNeverReadsCostsOnlyCountedDrops(t *testing.T) {
	server := must(net.Listen("tcp", anyPort))
	defer server.Close()
	target := Start(options("tcp", server.Addr().String()))
	packet := []byte(strings.Repeat("a", 1000))
	const n = 40_000
	for range n {
		target.Repeat(packet, false)
	}
	if s := target.Stats(); s.Dropped == 0 || s.Queued*1000 > 2*batchBytes {
		t.Errorf("while it runs: %+v", s)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	target.Stop(ctx)
	if target.Stats().Sent+target.Stats().Dropped != n {
		t.Errorf("after the stop: %+v", target.Stats())
	}
}

func TestNothingGoesToTheAgentItself(t *testing.T) {
	own := must(net.ListenPacket("udp", anyPort))
	defer own.Close()
	o := options("udp", own.LocalAddr().String())
	o.IsOwn = func(_ string, to netip.AddrPort) bool { return to.String() == o.Address }
	target := Start(o)
	target.Repeat([]byte("a:1|c"), false)
	target.Stop(t.Context())
	if target.Stats().Dropped != 1 || !strings.Contains(target.Stats().LastError, "repeat to itself") {
		t.Errorf("%+v", target.Stats())
	}
}

func BenchmarkRepeat(b *testing.B) {
	target, packet := &Target{Options: options("udp", ""), filling: newBatch(batchBytes), batchSize: batchBytes}, make([]byte, 1400)
	for b.Loop() {
		target.Repeat(packet, false)
		if len(target.filling.ends) == 256 {
			target.filling = batch{target.filling.data[:0], target.filling.ends[:0]}
		}
	}
}
