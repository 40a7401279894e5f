package listener

import (
	"errors"
	"fmt"
	"net"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/unix"
)

func TestOverflowIsCounted(t *testing.T) {
	const sent = 1000
	s := mustListen(t, "127.0.0.1:0", Options{ReceiveBuffer: 16 << 10}, bindNative)[0]
	send(t, dial(t, s.addr()), numbered(0, sent)...)
	live := s.Stats()
	read := len(drained(t, s))
	got := s.Stats()
	if live.Dropped == 0 || read == 0 || got.Datagrams != uint64(read) || got.Datagrams+got.Dropped != sent {
		t.Errorf("got %+v, then %d datagrams and %+v; want reads and drops that add up to %d", live, read, got, sent)
	}
}

func TestDatagramsDuringTheDrainAreCountedAsDropped(t *testing.T) {
	s := mustListen(t, "127.0.0.1:0", Options{}, bindNative)[0]
	c := dial(t, s.addr())
	send(t, c, numbered(0, 100)...)
	s.Stop()
	if err := s.Serve(hooks{payload: func([]byte) { send(t, c, "late") }}); err != nil {
		t.Fatal(err)
	}
	if got := s.Stats(); got.Datagrams != 100 || got.Dropped != 100 {
		t.Errorf("got %+v, want 100 read and 100 dropped", got)
	}
}

func TestGrantedBufferIsInTheUnitsAskedFor(t *testing.T) {
	s := mustListen(t, "127.0.0.1:0", Options{ReceiveBuffer: 100 << 10}, bindNative)[0]
	if got := s.Stats().ReceiveBuffer; got != 100<<10 {
		t.Errorf("got %d, want %d", got, 100<<10)
	}
}

func TestReadersShareClientsAndKeepTheirOrder(t *testing.T) {
	const readers, clients = 4, 100 // a reader is left idle once in 10^12 runs
	sockets := mustListen(t, "127.0.0.1:0", Options{Readers: readers}, bindNative)
	if len(sockets) != readers {
		t.Fatalf("got %d sockets, want %d", len(sockets), readers)
	}
	want := map[string]string{}
	for _, client := range numbered(0, clients) {
		send(t, dial(t, sockets[0].addr()), client+" a", client+" b")
		want[client] = "ab"
	}
	for i, s := range sockets {
		got := map[string]string{}
		for _, p := range drained(t, s) {
			client, letter, _ := strings.Cut(p, " ")
			got[client] += letter
		}
		if len(got) == 0 || s.addr() != sockets[0].addr() {
			t.Errorf("reader %d, at %s, got %d clients", i, s.addr(), len(got))
		}
		for client, letters := range got {
			if letters != want[client] {
				t.Errorf("reader %d got %q from client %s, want %q", i, letters, client, want[client])
			}
			delete(want, client)
		}
	}
	if len(want) > 0 {
		t.Errorf("never got %v", want)
	}
}

func TestWildcardAndSpecificAddressClash(t *testing.T) {
	needIPv6(t)
	for _, hosts := range [][2]string{
		{"0.0.0.0", "127.0.0.1"}, {"127.0.0.1", "0.0.0.0"}, {"", "127.0.0.1"}, {"127.0.0.1", ""},
		{"[::]", "[::1]"}, {"[::1]", "[::]"}, {"", "localhost"}, {"[::1]", "[::1]"},
	} {
		for _, readers := range []int{1, 4} {
			o := Options{Readers: readers}
			holder := mustListen(t, withReservedPort(t, hosts[0]), o, bindNative)
			second, err := listen(withPort(hosts[1], holder[0]), o, bindNative)
			if !errors.Is(err, errInUse) {
				t.Errorf("%q with %d readers: got %v, want the port in use", hosts, readers, err)
			}
			closeAll(append(holder, second...))
		}
	}
}

func TestZoneByNameOrNumber(t *testing.T) {
	lo, err := net.InterfaceByName("lo")
	if err != nil {
		t.Fatal(err)
	}
	for _, zone := range []string{"lo", fmt.Sprint(lo.Index)} {
		if got, err := zoneIndex(zone); err != nil || got != uint32(lo.Index) {
			t.Errorf("%s: got %d and %v, want %d", zone, got, err, lo.Index)
		}
	}
	if _, err := ListenUDP("[::1%absent0]:0", Options{}); err == nil || !strings.Contains(err.Error(), `interface "absent0"`) {
		t.Errorf("got %v, want the interface named", err)
	}
}

// A connected socket that sends to a closed port fails its next read.
func TestRefusalDoesNotEndServe(t *testing.T) {
	peer := mustListen(t, "127.0.0.1:0", Options{}, bindNative)[0]
	s := mustListen(t, "127.0.0.1:0", Options{}, bindNative)[0]
	send(t, dial(t, s.addr()), "queued")
	peer.Close()
	fd := s.conn.(*batchConn).fd
	if err := unix.Connect(fd, &unix.SockaddrInet4{Addr: peer.addr().Addr().As4(), Port: int(peer.addr().Port())}); err != nil {
		t.Fatal(err)
	}
	if _, err := unix.Write(fd, []byte("anyone?")); err != nil {
		t.Fatal(err)
	}
	r := newRecorder()
	stop := serve(t, s, r)
	if got := await(t, r.out); got != "queued" {
		t.Errorf("got %q, want the queued datagram", got)
	}
	stop()
}

// The handler neither yields nor makes a call that the scheduler hears of, and
// keeps the socket full until a goroutine that waits on the network has run.
func TestBusyReaderSharesOneCore(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	s := mustListen(t, "127.0.0.1:0", Options{}, bindNative)[0]
	other := mustListen(t, "127.0.0.1:0", Options{}, bindPortable)[0]
	toSelf, toOther := rawSender(t, s), rawSender(t, other)
	var heard atomic.Bool
	stopOther := serve(t, other, hooks{payload: func([]byte) { heard.Store(true) }})
	done, handled := make(chan bool, 1), 0
	stop := serve(t, s, hooks{payload: func([]byte) {
		handled++
		if handled == 1 {
			for range 2 * batchSize {
				toSelf()
			}
			toOther()
		}
		if !heard.Load() {
			toSelf()
		} else if len(done) == 0 {
			done <- true
		}
	}})
	idle(t)
	toSelf()
	await(t, done)
	stop()
	stopOther()
}

// idle lets the runtime's monitor thread fall asleep, and returns through the
// poller, which leaves it so. A Go timer would wake it.
func idle(t *testing.T) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { unix.Close(fd) })
	w, err := newWaiter(fd)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = w.close() })
	if err := unix.TimerfdSettime(fd, 0, &unix.ItimerSpec{Value: unix.NsecToTimespec(50e6)}, nil); err != nil {
		t.Fatal(err)
	}
	w.block()
}

// rawSender returns a function that sends s an empty datagram.
func rawSender(t *testing.T, s *datagramSource) func() {
	f, err := dial(t, s.addr()).File()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { f.Close() })
	fd := f.Fd()
	return func() { _, _, _ = unix.RawSyscall(unix.SYS_WRITE, fd, 0, 0) }
}

func TestNoDescriptorIsLeaked(t *testing.T) {
	cycle := func() []string {
		sockets := mustListen(t, "localhost:0", Options{Readers: 2}, bindNative)
		if _, err := ListenUDP(sockets[0].addr().String(), Options{}); err == nil {
			t.Fatal("bound a taken port")
		}
		drained(t, sockets[0])
		closeAll(sockets)
		entries, err := os.ReadDir("/proc/self/fd")
		if err != nil {
			t.Fatal(err)
		}
		var open []string
		for _, e := range entries {
			open = append(open, e.Name())
		}
		return open
	}
	// The first cycle may also start Go's poller.
	if before, after := cycle(), cycle(); !slices.Equal(before, after) {
		t.Errorf("open descriptors went from %v to %v", before, after)
	}
}
