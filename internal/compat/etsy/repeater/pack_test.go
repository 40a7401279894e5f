package repeater

import (
	"net"
	"testing"
)

func TestLinesArePackedUpToThePacketLength(t *testing.T) {
	server := must(net.ListenPacket("udp", anyPort))
	defer server.Close()
	o := options("udp", server.LocalAddr().String())
	o.PacketLength = 12
	target := Start(o)
	target.Repeat([]byte("a:1|c\r\n\nb:2|c\nc:3|c\ntwelve:123|c\neleven:12|c\nd:4|c"), true)
	target.Stop(t.Context())
	buffer := make([]byte, 1<<16)
	for _, want := range []string{"a:1|c\nb:2|c\n", "c:3|c\n", "eleven:12|c\n", "d:4|c\n"} {
		n, _, err := server.ReadFrom(buffer)
		if err != nil || string(buffer[:n]) != want {
			t.Errorf("got %q, want %q; %v", buffer[:n], want, err)
		}
	}
	if target.Stats() != (Stats{Packets: 5, Sent: 4, Dropped: 1}) || target.LineStats() != (LineStats{Queued: 5, TooLong: 1}) {
		t.Errorf("%+v, %+v", target.Stats(), target.LineStats())
	}
}
