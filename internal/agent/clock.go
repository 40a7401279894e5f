package agent

import (
	"context"
	"log/slog"
	"time"

	"weir/metric"
)

const (
	// maxStepBack is how far the wall clock may go back and be waited for. Past
	// that, a long silence would be worse than stamps that repeat.
	maxStepBack = time.Minute
	// maxSleep is how soon a step of the wall clock is noticed. Timers do not see one.
	maxSleep = time.Second
)

// clock divides the wall clock into intervals.
type clock struct {
	interval time.Duration
	read     func() time.Time
	log      *slog.Logger

	start, stamp time.Time // of the open interval
}

func newClock(interval time.Duration, read func() time.Time, log *slog.Logger) *clock {
	c := &clock{interval: interval, read: read, log: log}
	c.start = c.now()
	c.stamp = c.boundaryAfter(c.start)
	return c
}

// now drops the monotonic reading, so that comparisons see steps.
func (c *clock) now() time.Time { return c.read().Round(0) }

// boundaryAfter counts from the Unix epoch, as whisper does. Truncate would
// count from the year 1.
func (c *clock) boundaryAfter(t time.Time) time.Time {
	return t.Add(c.interval - time.Duration(t.UnixNano())%c.interval)
}

// wait reports true when the open interval has ended, or false when ctx has.
func (c *clock) wait(ctx context.Context) bool {
	for ctx.Err() == nil {
		now := c.now()
		left := c.stamp.Sub(now)
		if left <= 0 {
			return true
		}
		if step := left - c.interval; step > maxStepBack {
			c.log.Warn("the clock went back; following it, so points may overwrite earlier ones", "at_least", step.Round(time.Second))
			c.start, c.stamp = now, c.boundaryAfter(now)
			continue
		}
		select {
		case <-time.After(min(left, maxSleep)):
		case <-ctx.Done():
		}
	}
	return false
}

// advance closes the interval that has ended and opens the present one. Those
// that a suspended machine or a step forward skipped are not flushed.
func (c *clock) advance() metric.Period {
	ended := c.period(c.stamp)
	c.stamp = c.boundaryAfter(latest(c.now(), c.stamp))
	c.start = c.stamp.Add(-c.interval)
	if skipped := c.start.Sub(ended.Stamp); skipped > 0 {
		c.log.Warn("the clock jumped or the agent was held up, so some intervals have no flush", "skipped", skipped)
	}
	return ended
}

// cutShort returns the open interval, ended now.
func (c *clock) cutShort() metric.Period {
	if now := c.now(); now.Before(c.stamp) {
		return c.period(latest(now, c.start))
	}
	return c.period(c.stamp)
}

func (c *clock) period(end time.Time) metric.Period {
	return metric.Period{Start: c.start, End: end, Stamp: c.stamp, Interval: c.interval}
}

func latest(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}
