package listener

import "time"

const (
	// A nap under minNap saves too few wake-ups to be worth the risk.
	minNap = time.Millisecond
	maxNap = 4 * time.Millisecond
	// maxSafeNap replaces maxNap if the whole buffer holds a burst that lasts so long.
	maxSafeNap = 2 * maxNap
	// The nap grows by at most 1/napGrowth of the time that passes.
	napGrowth = 32
	// overhead is about what Linux charges for a datagram beside its payload
	// (the rest of the skb's truesize).
	overhead = 832
	// burstRate is how fast a sender that runs flat out fills a buffer, in
	// bytes a second with the overhead.
	burstRate = 1e9
)

// A pacer decides how long a reader that has caught up may nap, which is to sleep
// without polling so that its next read gets a larger batch. That is about as long
// as the traffic takes to fill a quarter of the receive buffer. Too long a nap
// loses datagrams and too short a one costs only a wake-up, so the nap falls
// at once and rises slowly.
type pacer struct {
	budget int64 // a quarter of the buffer
	nap    time.Duration

	// The rate is measured over a window.
	start    time.Time
	estimate int64 // of the buffer taken by the window's datagrams
	measured int64 // the same by the kernel's count, if known
}

// newPacer takes the buffer's size as the kernel counts it.
func newPacer(buffer int, now time.Time) pacer {
	p := pacer{budget: int64(buffer / 4)}
	p.reset(now)
	return p
}

// noteRead notes datagrams taken from the socket. The kernel rounds a payload's
// memory up, by half on average.
func (p *pacer) noteRead(datagrams, bytes int) {
	p.estimate += int64(datagrams*overhead + bytes + bytes/2)
}

// noteBufferUse notes how much of the buffer was in use after a nap. Some network
// cards take a page a datagram, far more than the estimate.
func (p *pacer) noteBufferUse(bytes int) { p.measured += int64(bytes) }

// noteBlocked notes a wait on an empty socket. What ends a silence may be a burst,
// of which the earlier rate says nothing.
func (p *pacer) noteBlocked(from, to time.Time) {
	if to.Sub(from) >= maxNap {
		p.reset(to)
	}
}

// next returns the nap to take now, or 0 for none.
func (p *pacer) next(now time.Time) time.Duration {
	elapsed, filled := now.Sub(p.start), max(p.estimate, p.measured, 1)
	// A window of a few datagrams close together would overstate the rate.
	if elapsed >= minNap || filled >= p.budget {
		fits := float64(elapsed) * float64(p.budget) / float64(filled)
		// A long window is a stalled reader, who has not seen what was dropped.
		grown := min(p.nap+min(elapsed, maxNap)/napGrowth, p.longestNap())
		p.nap = time.Duration(min(fits, float64(grown)))
		p.start, p.estimate, p.measured = now, 0, 0
	}
	if p.nap < minNap {
		return 0
	}
	return p.nap
}

// burstTime returns how long a burst takes to fill a quarter of the buffer.
func (p *pacer) burstTime() time.Duration { return time.Duration(p.budget) * time.Second / burstRate }

func (p *pacer) longestNap() time.Duration { return min(max(4*p.burstTime(), maxNap), maxSafeNap) }

// reset starts again from the nap that is safe in a burst.
func (p *pacer) reset(now time.Time) {
	*p = pacer{budget: p.budget, nap: min(p.burstTime(), maxNap), start: now}
}
