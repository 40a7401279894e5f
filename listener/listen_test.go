package listener

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"weir/internal/testkit/ports"
)

func withPort(host string, s *datagramSource) string {
	return fmt.Sprintf("%s:%d", host, s.addr().Port())
}

// withReservedPort is for a test that binds a port again, or on a second host. If
// the kernel had chosen the port, another process might hold it by then.
func withReservedPort(t *testing.T, host string) string {
	return fmt.Sprintf("%s:%d", host, ports.UDP(t).Port())
}

func dialHost(t *testing.T, host string, s *datagramSource, payload string) {
	t.Helper()
	send(t, dial(t, netip.MustParseAddrPort(withPort(host, s))), payload)
}

func wantQueued(t *testing.T, s *datagramSource, want ...string) {
	t.Helper()
	if got := drained(t, s); !slices.Equal(got, want) {
		t.Errorf("%s got %q, want %q", s.addr(), got, want)
	}
}

func TestTakenPortIsRefused(t *testing.T) {
	eachPath(t, func(t *testing.T, bind binder) {
		for _, readers := range [][2]int{{1, 1}, {1, 4}, {4, 1}, {4, 4}} {
			address := mustListen(t, "127.0.0.1:0", Options{Readers: readers[0]}, bind)[0].addr().String()
			_, err := listen(address, Options{Readers: readers[1]}, bind)
			want := `listen on UDP "` + address + `": the port is in use`
			if !errors.Is(err, errInUse) || !strings.HasPrefix(err.Error(), want) {
				t.Errorf("readers %v: got %v, want %s", readers, err, want)
			}
		}
	})
}

func TestLocalhostIsBothLoopbacksOnOnePort(t *testing.T) {
	needIPv6(t)
	eachPath(t, func(t *testing.T, bind binder) {
		sockets := mustListen(t, "localhost:0", Options{}, bind)
		if len(sockets) != 2 {
			t.Fatalf("got %d sockets, want 2", len(sockets))
		}
		dialHost(t, "127.0.0.1", sockets[0], "four")
		dialHost(t, "[::1]", sockets[0], "six")
		wantQueued(t, sockets[0], "four")
		wantQueued(t, sockets[1], "six")
	})
}

func TestFailureClosesWhatWasOpened(t *testing.T) {
	needIPv6(t)
	eachPath(t, func(t *testing.T, bind binder) {
		o := Options{Readers: 2}
		holder := mustListen(t, withReservedPort(t, "localhost"), Options{}, bind)
		holder[0].Close()
		_, err := listen(withPort("localhost", holder[1]), o, bind)
		if !errors.Is(err, errInUse) || !strings.Contains(err.Error(), " at [::1]:") {
			t.Fatalf("got %v, want ::1 in use", err)
		}
		mustListen(t, holder[0].addr().String(), o, bind)
	})
}

func TestWildcardTakesBothFamilies(t *testing.T) {
	needIPv6(t)
	eachPath(t, func(t *testing.T, bind binder) {
		for address, o := range map[string]Options{"[::]:0": {}, ":0": {IPv6Only: true}} {
			s := mustListen(t, address, o, bind)[0]
			dialHost(t, "127.0.0.1", s, "either")
			dialHost(t, "[::1]", s, "either")
			wantQueued(t, s, "either", "either")
		}
	})
}

func TestIPv6OnlyLeavesIPv4Free(t *testing.T) {
	needIPv6(t)
	eachPath(t, func(t *testing.T, bind binder) {
		six := mustListen(t, withReservedPort(t, "[::]"), Options{IPv6Only: true}, bind)[0]
		four := mustListen(t, withPort("127.0.0.1", six), Options{}, bind)[0]
		dialHost(t, "127.0.0.1", six, "four")
		dialHost(t, "[::1]", six, "six")
		wantQueued(t, four, "four")
		wantQueued(t, six, "six")
	})
}

type noConn struct{ datagramConn }

func (noConn) dropped() (uint32, bool) { return 0, false }
func (noConn) close() error            { return nil }

// These machines are simulated: a bind fails as listed, and port 0 picks 100,
// then 101.
func TestListenOnOtherMachines(t *testing.T) {
	for _, c := range []struct {
		address string
		fails   map[string]error
		want    string
	}{
		{":1", nil, "[[::]:1]"},
		{":1", map[string]error{"[::]:1": errNoFamily}, "[0.0.0.0:1]"},
		{":1", map[string]error{"[::]:1": errInUse}, `listen on UDP ":1" at [::]:1: the port is in use`},
		{"localhost:1", map[string]error{"[::1]:1": errNoFamily}, "[127.0.0.1:1]"},
		{"localhost:1", map[string]error{"[::1]:1": errNoAddress}, "[127.0.0.1:1]"},
		{"localhost:0", map[string]error{"[::1]:100": errInUse}, "[127.0.0.1:101 [::1]:101]"},
		{"[::1]:1", map[string]error{"[::1]:1": errNoAddress}, `listen on UDP "[::1]:1": the address is not on this machine`},
		{"[::1]:1", map[string]error{"[::1]:1": os.ErrPermission}, `listen on UDP "[::1]:1": a port below 1024 needs privileges`},
		{"[::1]:8125", map[string]error{"[::1]:8125": os.ErrPermission}, `listen on UDP "[::1]:8125": permission denied`},
	} {
		free := uint16(100)
		sockets, err := listen(c.address, Options{}, func(addr netip.AddrPort, _ Options) ([]*datagramSource, error) {
			if addr.Port() == 0 {
				addr, free = netip.AddrPortFrom(addr.Addr(), free), free+1
			}
			if err := c.fails[addr.String()]; err != nil {
				return nil, err
			}
			return []*datagramSource{{conn: noConn{}, sourceBase: sourceBase{endpoint: ipEndpoint("udp", addr)}}}, nil
		})
		var bound []netip.AddrPort
		for _, s := range sockets {
			bound = append(bound, s.addr())
		}
		got := fmt.Sprint(bound)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("%s with %v: got %s, want %s", c.address, c.fails, got, c.want)
		}
	}
}
