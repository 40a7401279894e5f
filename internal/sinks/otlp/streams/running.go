package streams

import (
	"cmp"
	"math"

	"weir/metric"
)

// Some series are running totals already, and outlast a restart of the agent. A stream adds what
// such a source has gained, since the source itself can fall, or shift between buckets.

// A runningTotal is what such a source had at its latest flush.
type runningTotal struct {
	start int64
	value number // of a counter

	// The rest is a timer's. Its buckets are nil if there was no room for them.
	buckets      []metric.Bucket
	bins         []uint64
	events, sum  float64
	exemplarTime int64 // of the latest that was sent
}

func (r *runningTotal) size() int64 {
	if r == nil {
		return 0
	}
	return int64(96 + 24*cap(r.buckets) + 8*cap(r.bins))
}

// follow gives a stream a new runningTotal for the caller to fill, and returns the one before, if any.
// isWhole says that the stream has yet to count any of the source's value.
func (t *Table) follow(u *update) (previous *runningTotal, isWhole bool) {
	if u.extra == nil {
		u.extra = new(extra)
	}
	previous, u.extra.previous = u.extra.previous, &runningTotal{start: u.Start}
	switch {
	case t.hasJustBegun(u, previous):
		u.start = 0
		return nil, true
	case u.last == 0 && !t.options.IsDelta:
		// The store may know the total from an earlier process, so the stream goes on with the source's start.
		// A start that equals the time says that it is unknown.
		u.start = min(cmp.Or(u.Start, u.at), u.at)
		return nil, true
	}
	return previous, false
}

func (t *Table) hasJustBegun(u *update, previous *runningTotal) bool {
	switch {
	case previous != nil && u.Origin == metric.Relayed:
		return u.Start > previous.start
	case previous != nil:
		return u.Start > previous.start && u.Start >= u.from-maxShift // a reader's clock may lag
	case u.Origin == metric.Relayed:
		return u.Start >= max(t.began, t.now-maxAge)
	}
	return u.Start >= u.from
}

// gainFromRate is for a cumulative series whose previous flush the stream has not seen.
// Its rate covers just what no earlier process has flushed.
func gainFromRate(u *update) float64 {
	gain := u.Rate * u.period.Interval.Seconds()
	if whole := math.Round(gain); math.Abs(gain-whole) <= 1e-15*math.Abs(gain) {
		return whole // which the division and the multiplication have rounded
	}
	return gain
}

// gainOfTimer turns the batch of a cumulative timer's whole life into that of what is new.
func (t *Table) gainOfTimer(u *update, b *batch) {
	previous, isWhole := t.follow(u)
	current := u.extra.previous
	current.buckets, current.bins = gridBuckets(u.Summary), append([]uint64(nil), b.bins...)
	current.events, current.sum = b.events, b.sum
	sent := u.from
	if previous != nil {
		sent = previous.exemplarTime
	} else if isWhole {
		sent = 0
	}
	current.exemplarTime = b.keepExemplarsAfter(sent)
	if isWhole {
		return
	}
	b.lacksExtremes = t.options.IsDelta
	if previous == nil {
		// Only the number of new events is known, so they take the shape of all so far.
		gain := min(max(gainFromRate(u), 0), b.events)
		b.events, b.sum = gain, b.sum*gain/max(b.events, math.SmallestNonzeroFloat64)
		return
	}
	b.events, b.sum = max(b.events-previous.events, 0), b.sum-previous.sum
	if previous.buckets != nil && b.events > 0 {
		b.subtract(current, previous)
	}
}

// gridBuckets returns a summary's values in the buckets that it has once it is folded. It is never nil.
func gridBuckets(s *metric.Summary) []metric.Bucket {
	buckets := append([]metric.Bucket{}, s.Buckets...)
	for _, v := range s.Samples {
		if index := metric.BucketIndex(v); len(buckets) == 0 || buckets[len(buckets)-1].Index != index {
			buckets = append(buckets, metric.Bucket{Index: index})
		}
		last := &buckets[len(buckets)-1]
		last.Count, last.Sum = last.Count+1, last.Sum+v
	}
	return buckets
}

// subtract leaves in the batch the samples that the current total has beyond the previous.
func (b *batch) subtract(current, previous *runningTotal) {
	b.runs, b.samples = b.runs[:0], 0
	earlier := previous.buckets
	for _, bucket := range current.buckets {
		for len(earlier) > 0 && earlier[0].Index < bucket.Index {
			earlier = earlier[1:]
		}
		if len(earlier) > 0 && earlier[0].Index == bucket.Index {
			bucket.Count, bucket.Sum = bucket.Count-min(bucket.Count, earlier[0].Count), bucket.Sum-earlier[0].Sum
		}
		if bucket.Count > 0 {
			b.addRun(valueOf(bucket), bucket.Count)
		}
	}
	var inBins uint64
	for i := range min(len(b.bins), len(previous.bins)) {
		b.bins[i] -= min(b.bins[i], previous.bins[i])
		inBins += b.bins[i]
	}
	if inBins != b.samples { // folding has moved some, or the bounds have changed
		b.bins = b.bins[:0]
	}
}
