package listener

import (
	"testing"
	"time"
)

// As the kernel counts them.
const (
	stockBuffer = 2 * 208 << 10
	largeBuffer = 2 * 4 << 20
)

// A phase is steady traffic, or a silence if it has no rate.
type phase struct {
	length   time.Duration
	rate     int // datagrams a second
	size     int
	truesize int // what the kernel reports for each after a nap
}

// napAfter plays a reader through the phases and returns its last nap.
func napAfter(buffer int, phases []phase) (nap time.Duration) {
	var now time.Time
	p := newPacer(buffer, now)
	for _, ph := range phases {
		end := now.Add(ph.length)
		if ph.rate == 0 {
			p.noteBlocked(now, end)
			now, nap = end, 0
		}
		for now.Before(end) {
			gap := time.Second / time.Duration(ph.rate)
			n := max(int(nap/gap), 1)
			now = now.Add(time.Duration(n) * gap)
			if nap > 0 {
				p.noteBufferUse(n * ph.truesize)
			}
			p.noteRead(n, n*ph.size)
			nap = p.next(now)
		}
	}
	return nap
}

func TestPacer(t *testing.T) {
	const ms, us = time.Millisecond, time.Microsecond
	lines := func(length time.Duration, rate int) phase { return phase{length: length, rate: rate, size: 40} }
	calm, silence := lines(time.Second, 5000), phase{length: 10 * ms}
	for _, c := range []struct {
		name        string
		buffer      int
		phases      []phase
		least, most time.Duration
	}{
		{"a large buffer takes the longest nap", largeBuffer, []phase{lines(time.Second, 50e3)}, maxSafeNap, maxSafeNap},
		{"a burst fits in the buffer", 6e6, []phase{calm}, 6 * ms, 6 * ms},
		{"a small one takes a shorter nap when calm", stockBuffer, []phase{calm}, maxNap, maxNap},
		{"a nap fills a quarter", stockBuffer, []phase{lines(time.Second, 50e3)}, 2200 * us, 2600 * us},
		{"long datagrams fill it sooner", stockBuffer, []phase{{time.Second, 20e3, 1432, 0}}, 1500 * us, 2400 * us},
		{"so does a wasteful network card", stockBuffer, []phase{{time.Second, 10e3, 40, 4352}}, 2200 * us, 2600 * us},
		{"no nap under a millisecond", stockBuffer, []phase{lines(time.Second, 200e3)}, 0, 0},
		{"one nap is enough to fall", stockBuffer, []phase{calm, lines(ms, 200e3)}, 0, 0},
		{"a lull does not bring it back", stockBuffer, []phase{lines(time.Second, 1e6), lines(10*ms, 5000)}, 0, 0},
		{"it rises slowly", stockBuffer, []phase{lines(64*ms, 5000)}, 1500 * us, 2500 * us},
		{"a stall is not a calm", stockBuffer, []phase{lines(ms, 10)}, 0, 0},
		{"a short wait is no silence", stockBuffer, []phase{calm, {length: ms}, lines(us, 5000)}, maxNap, maxNap},
		{"a small buffer stays awake after silence", stockBuffer, []phase{calm, silence, lines(us, 5000)}, 0, 0},
		{"a large one can nap at once", largeBuffer, []phase{silence, lines(us, 5000)}, minNap, maxNap},
	} {
		if got := napAfter(c.buffer, c.phases); got < c.least || got > c.most {
			t.Errorf("%s: got %v, want %v to %v", c.name, got, c.least, c.most)
		}
	}
}
