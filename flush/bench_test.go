package flush

import (
	"io"
	"net"
	"path/filepath"
	"testing"

	"weir/metric"
)

// fivefold makes about as much text of a block as the Graphite encoder does.
type fivefold struct{}

func (fivefold) Append(dst []byte, b *metric.Block) ([]byte, int) {
	for range 5 {
		dst, _ = names{}.Append(dst, b)
	}
	return dst, 0
}

// BenchmarkLargeFlush delivers 300 MiB of text to a receiver that confirms.
func BenchmarkLargeFlush(b *testing.B) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		b.Fatal(err)
	}
	defer listener.Close()
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			_, _ = io.Copy(io.Discard, conn)
			conn.Close()
		}
	}()
	flush := longBlocks(1920, 32<<10)
	for name, dir := range map[string]string{"memory": "", "spool": filepath.Join(b.TempDir(), "sink")} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(300 << 20)
			for b.Loop() {
				s := StartSink(fivefold{}, TCP(listener.Addr().String()), SinkOptions{SpoolDir: dir, Log: quiet()})
				s.Enqueue(flush)
				s.Stop(b.Context())
				if s.Stats().Queued > 0 {
					b.Fatalf("got %+v", s.Stats())
				}
			}
		})
	}
}
