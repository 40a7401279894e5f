package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

// waitLimit is how long a check waits for Weir to catch up.
const waitLimit = 30 * time.Second

// A subject is a running Weir under a check.
type subject struct {
	*process
	at     reservedSite // the spare port serves HTTP
	carbon *meter
	udp    net.Conn

	argv []string

	extraLines string // go in every datagram, after the steady line
	steady     int    // the lines of that series sent, one a datagram
}

// accounts are the parts of GET /stats that the checks read.
type accounts struct {
	Datagrams struct{ Dropped int }
	Lines     struct {
		Refused int
		Reasons map[string]int `json:"refused_by_reason"`
	}
	Requests struct {
		Late    int `json:"values_late"`
		Refused int `json:"values_refused"`
	}
	Sinks   []sinkAccounts // the first is the live carbon
	Series  int
	Runtime struct {
		Goroutines int
		HeapBytes  float64 `json:"heap_bytes"`
	}
}

type sinkAccounts struct{ Queued, Discarded int }

// with runs a check against a fresh Weir. Its config and args may hold placeholders.
func (r rig) with(ctx context.Context, interval time.Duration, config string, args []string, check func(*subject) error) (err error) {
	s := new(subject)
	s.carbon, err = newMeter(r.address(carbonOffset))
	if err != nil {
		return err
	}
	defer s.carbon.close()
	s.at, err = newSite(r.placement, s.carbon.listener.Addr().(*net.TCPAddr).Port)
	if err != nil {
		return err
	}
	defer s.at.close()
	d := weirDaemon(r.binary)
	d.config, d.argv = config, slices.Concat(d.argv, []string{"-config", "{config}", "-http", "127.0.0.1:{spare}"}, args)
	s.argv, err = d.prepare(scenario{timing: timing{interval: interval}}, s.at.site)
	if err != nil {
		return err
	}
	s.udp, err = net.Dial("udp", address(s.at.udp))
	if err != nil {
		return err
	}
	defer func() { _ = s.udp.Close() }()
	s.process, err = startProcess(ctx, s.argv, r.cpu)
	if err != nil {
		return err
	}
	err = s.awaitStart()
	if err == nil {
		err = check(s)
	}
	if err != nil {
		err = cmp.Or(s.sleep(200*time.Millisecond), err) // its death explains more
	}
	s.stop()
	return s.blame(err)
}

// restart kills Weir, and starts it again.
func (r rig) restart(ctx context.Context, s *subject) error {
	s.stop()
	next, err := startProcess(ctx, s.argv, r.cpu)
	if err != nil {
		return err
	}
	s.process = next
	err = s.awaitStart()
	if err != nil {
		return err
	}
	_, err = s.accounts() // the answer comes once the state is restored
	return err
}

// awaitStart leaves Weir time to open its HTTP port too.
func (s *subject) awaitStart() error {
	err := s.awaitPort(s.at.udp)
	if err != nil {
		return err
	}
	return s.sleep(500 * time.Millisecond)
}

func (s *subject) accounts() (a accounts, err error) {
	ctx, cancel := context.WithTimeout(s.alive, waitLimit)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+address(s.at.spare)+"/stats", nil)
	if err != nil {
		return a, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return a, err
	}
	defer func() { _ = response.Body.Close() }()
	if err := json.NewDecoder(response.Body).Decode(&a); err != nil {
		return a, fmt.Errorf("read GET /stats (%s): %w", response.Status, err)
	}
	return a, nil
}

// send sends the lines for from up to end, in datagrams that each start with the steady line.
func (s *subject) send(from, end int, line func(i int) []byte) error {
	datagram := []byte(steadyLine + s.extraLines)
	for i := from; i < end; i++ {
		next := line(i)
		if len(datagram)+1+len(next) > mtuPayload {
			if err := s.write(datagram); err != nil {
				return err
			}
			datagram = datagram[:len(steadyLine)+len(s.extraLines)]
		}
		datagram = append(append(datagram, '\n'), next...)
	}
	return s.write(datagram)
}

// write keeps Weir's socket from filling. A burst and the backlog that it may
// join fit in the 208 KiB that Linux grants by default.
func (s *subject) write(datagram []byte) error {
	const burst, mostQueued = 32, 96 << 10
	s.steady++
	if s.steady%burst == 0 {
		if err := s.await(func() bool { return queued(readProc("net/udp"), s.at.udp) <= mostQueued }); err != nil {
			return fmt.Errorf("wait for Weir to read its socket: %w", err)
		}
	}
	_, err := s.udp.Write(datagram)
	return err
}

// queued returns the bytes that wait on a port, by the table in /proc/net/udp.
func queued(table string, port int) (sum int) {
	for line := range strings.Lines(table) {
		if f := strings.Fields(line); len(f) > 4 && strings.HasSuffix(f[1], fmt.Sprintf(":%04X", port)) {
			_, received, _ := strings.Cut(f[4], ":")
			n, _ := strconv.ParseInt(received, 16, 0)
			sum += int(n)
		}
	}
	return sum
}

func (s *subject) await(done func() bool) error {
	for start := time.Now(); !done(); {
		if time.Since(start) > waitLimit {
			return fmt.Errorf("gave up after %v", waitLimit)
		}
		if err := s.sleep(time.Millisecond); err != nil {
			return err
		}
	}
	return nil
}

// settle waits for carbon to have the steady series, and fails if anything was lost.
func (s *subject) settle() (accounts, error) {
	const mostWaits = 4
	var a accounts
	var lost, err error
	for range mostWaits {
		lost = s.await(func() bool { return s.carbon.total() >= float64(s.steady) })
		a, err = s.accounts()
		// With millions of points a flush, the live carbon can lag past one wait without losing any.
		isBehind := err == nil && a.Sinks[0].Queued > 0 && a.Sinks[0].Discarded == 0
		if lost == nil || !isBehind {
			break
		}
	}
	switch total := s.carbon.total(); {
	case err != nil:
		return a, err
	case a.Datagrams.Dropped > 0:
		return a, fmt.Errorf("the kernel dropped %d datagrams", a.Datagrams.Dropped)
	case a.Requests.Late+a.Requests.Refused > 0:
		return a, fmt.Errorf("%d values were late, and %d refused", a.Requests.Late, a.Requests.Refused)
	case lost != nil || total != float64(s.steady):
		return a, fmt.Errorf("the steady series counted %.0f of %d, with the sinks at %+v", total, s.steady, a.Sinks)
	}
	return a, nil
}
