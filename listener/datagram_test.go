package listener

import (
	"errors"
	"math/rand/v2"
	"net"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"
)

func numbered(from, n int) []string {
	payloads := make([]string, n)
	for i := range payloads {
		payloads[i] = strconv.Itoa(from + i)
	}
	return payloads
}

// Each burst is awaited, so the reader passes through its naps and blocks, and
// must have called Pause for even a lone datagram.
func TestDatagramsArriveInOrder(t *testing.T) {
	eachLoopback(t, func(t *testing.T, s *datagramSource) {
		r, c := newRecorder(), dial(t, s.addr())
		stop := serve(t, s, r)
		var sent, bytes int
		for _, n := range []int{1, 1, 63, 64, 65, 1, 128, 200, 2} {
			burst := numbered(sent, n)
			send(t, c, burst...)
			for _, want := range burst {
				if got := await(t, r.out); got != want {
					t.Fatalf("got %q, want %q", got, want)
				}
				sent, bytes = sent+1, bytes+len(want)
			}
		}
		stop()
		if got := s.Stats(); got.Datagrams != uint64(sent) || got.Bytes != uint64(bytes) || got.Dropped != 0 {
			t.Errorf("got %+v, want %d datagrams of %d bytes and no drops", got, sent, bytes)
		}
	})
}

func TestEmptyAndLongestDatagramsArriveWhole(t *testing.T) {
	eachLoopback(t, func(t *testing.T, s *datagramSource) {
		longest := 65507
		if s.addr().Addr().Is6() {
			longest = 65527
		}
		random := rand.NewChaCha8([32]byte{})
		var want []string
		for _, size := range []int{longest, longest, 0, 1, longest, 0} {
			b := make([]byte, size)
			_, _ = random.Read(b)
			want = append(want, string(b))
		}
		send(t, dial(t, s.addr()), want...)
		if got := drained(t, s); !slices.Equal(got, want) {
			t.Errorf("the %d datagrams received differ from the %d sent", len(got), len(want))
		}
		if got := s.Stats(); got.Datagrams != 6 || got.Bytes != uint64(3*longest+1) {
			t.Errorf("got %+v, want 6 datagrams of %d bytes", got, 3*longest+1)
		}
	})
}

func TestStopDrainsTheQueue(t *testing.T) {
	eachLoopback(t, func(t *testing.T, s *datagramSource) {
		c, want := dial(t, s.addr()), numbered(0, 300)
		entered, release := make(chan bool), make(chan bool)
		var got []string
		stop := serve(t, s, hooks{payload: func(b []byte) {
			got = append(got, string(b))
			if len(got) == 1 {
				close(entered)
				<-release
			}
		}})
		send(t, c, want[0])
		await(t, entered)
		send(t, c, want[1:]...)
		s.Stop()
		close(release)
		stop()
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want 0 to 299", got)
		}
	})
}

func TestStopBeforeServe(t *testing.T) {
	eachLoopback(t, func(t *testing.T, s *datagramSource) {
		c, want := dial(t, s.addr()), numbered(0, 200)
		send(t, c, want[:100]...)
		s.Stop()
		send(t, c, want[100:]...)
		if got := drained(t, s); !slices.Equal(got, want) {
			t.Errorf("got %q, want 0 to 199", got)
		}
	})
}

// The handler replaces each datagram that it takes, so the socket never empties.
func TestStopEndsAFlood(t *testing.T) {
	eachPath(t, func(t *testing.T, bind binder) {
		s := mustListen(t, "127.0.0.1:0", Options{ReceiveBuffer: 1 << 20}, bind)[0]
		c, paused := dial(t, s.addr()), make(chan bool)
		send(t, c, numbered(0, 200)...)
		var handled uint64
		stop := serve(t, s, hooks{
			payload: func(b []byte) {
				handled++
				_, _ = c.Write(b) // a refusal is as good as a drop
			},
			pause: sync.OnceFunc(func() { close(paused) }),
		})
		await(t, paused)
		stop()
		if got := s.Stats().Datagrams; got != handled || handled < 200 {
			t.Errorf("counted %d and handled %d, want the same and at least 200", got, handled)
		}
	})
}

func TestStatsAreNeverBehindTheHandler(t *testing.T) {
	eachLoopback(t, func(t *testing.T, s *datagramSource) {
		send(t, dial(t, s.addr()), numbered(0, 100)...)
		var handled uint64
		serve(t, s, hooks{payload: func([]byte) {
			handled++
			if s.Stats().Datagrams < handled {
				t.Errorf("datagram %d was handled before it was counted", handled)
			}
		}})()
		if handled != 100 {
			t.Errorf("handled %d, want 100", handled)
		}
	})
}

func TestShutdownFromManyGoroutines(t *testing.T) {
	eachLoopback(t, func(t *testing.T, s *datagramSource) {
		r := newRecorder()
		stop := serve(t, s, r)
		send(t, dial(t, s.addr()), "a")
		await(t, r.out)
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() {
				for range 200 {
					s.Stop()
					if err, got := s.Close(), s.Stats(); err != nil || got.Datagrams != 1 {
						t.Errorf("got %v and %+v, want no error and 1 datagram", err, got)
					}
				}
			})
		}
		stop()
		group.Wait()
	})
}

func TestEndingFreesThePort(t *testing.T) {
	eachPath(t, func(t *testing.T, bind binder) {
		served := mustListen(t, withReservedPort(t, "127.0.0.1"), Options{}, bind)[0]
		drained(t, served)
		closed := mustListen(t, served.addr().String(), Options{}, bind)[0]
		if err := errors.Join(closed.Close(), closed.Close()); err != nil {
			t.Fatal(err)
		}
		mustListen(t, served.addr().String(), Options{}, bind)
		for _, s := range []*datagramSource{served, closed} {
			if err := s.Serve(hooks{}); !errors.Is(err, net.ErrClosed) {
				t.Errorf("Serve on an ended socket returned %v", err)
			}
		}
	})
}

type countedDrops struct {
	datagramConn
	count uint32
}

func (c *countedDrops) dropped() (uint32, bool) { return c.count, true }

func TestDropCountOutgrowsTheKernels(t *testing.T) {
	c := &countedDrops{}
	s := &datagramSource{conn: c}
	for _, total := range []uint64{7, 1<<32 - 1, 1<<32 + 5, 1<<32 + 5, 1<<33 + 1} {
		c.count = uint32(total)
		if got := s.Stats().Dropped; got != total {
			t.Errorf("got %d, want %d", got, total)
		}
	}
}

// The handler refills the socket, and the time that takes is left out.
func BenchmarkReceive(b *testing.B) {
	run := func(b *testing.B, bind binder, size int) {
		s := mustListen(b, "127.0.0.1:0", Options{ReceiveBuffer: 1 << 20}, bind)[0]
		c, payload := dial(b, s.addr()), make([]byte, size)
		const window = 128 // fits a stock buffer
		var sent, handled int
		var sending time.Duration
		refill := func() {
			start := time.Now()
			for ; sent < min(b.N, handled+window); sent++ {
				if _, err := c.Write(payload); err != nil {
					b.Fatal(err)
				}
			}
			sending += time.Since(start)
			if sent == b.N {
				s.Stop()
			}
		}
		b.ReportAllocs()
		b.ResetTimer()
		refill()
		err := s.Serve(hooks{payload: func([]byte) {
			handled++
			if handled == sent {
				refill()
			}
		}})
		if err != nil || handled != b.N {
			b.Fatalf("handled %d of %d: %v", handled, b.N, err)
		}
		b.ReportMetric(float64(b.Elapsed()-sending)/float64(b.N), "ns/op")
	}
	for _, size := range []int{40, 1432} {
		b.Run("native/"+strconv.Itoa(size), func(b *testing.B) { run(b, bindNative, size) })
		b.Run("portable/"+strconv.Itoa(size), func(b *testing.B) { run(b, bindPortable, size) })
	}
}
