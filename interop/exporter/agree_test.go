package exporter

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

const (
	// exactSamples is how many samples of a timer the agent keeps as they are.
	exactSamples = 1024
	// valueError is how far its other values may be from the true ones, as a share.
	valueError = 0.011
)

// isUncompared is true of the figures of the process, and those of sockets and queues that the reference lacks.
func isUncompared(family string) bool {
	return slices.ContainsFunc([]string{
		"go_", "process_", "promhttp_", "weir_", "statsd_metric_mapper_", figurePrefix + "build_info", figurePrefix + "event_queue_",
		figurePrefix + "udp_packet_drops", figurePrefix + "unixgram_", figurePrefix + "tcp_connection_errors", figurePrefix + "tcp_too_long",
	}, func(prefix string) bool { return strings.HasPrefix(family, prefix) })
}

// differences describes each series in which the agent's page is not the exporter's.
func differences(got, want page, histories map[string]*history) (found []string) {
	for _, id := range slices.Sorted(maps.Keys(got)) {
		if _, isWanted := want[id]; !isWanted && !isUncompared(got[id].family) {
			found = append(found, fmt.Sprintf("extra: %s %v", id, got[id]))
		}
	}
	for _, id := range slices.Sorted(maps.Keys(want)) {
		h := histories[id]
		if h == nil {
			h = &history{}
		}
		g, isThere := got[id]
		if isThere && agree(g, want[id], h.samples) {
			continue
		}
		found = append(found, fmt.Sprintf("%s\n\t got %v\n\twant %v\n\tfrom %.600q", id, g, want[id], fmt.Sprint(slices.Compact(slices.Clone(h.lines)))))
	}
	return found
}

func agree(got, want series, samples []float64) bool {
	// Past its limit, the exporter halves its resolution once a sample, and the agent at once until the buckets fit.
	for want.values["schema"] > got.values["schema"] && len(want.native) > fewBuckets {
		want = want.halved()
	}
	if got.about != want.about || !maps.EqualFunc(got.values, want.values, isClose) || len(got.quantiles) != len(want.quantiles) {
		return false
	}
	if !maps.Equal(got.native, want.native) && !isNativeWithinError(got, want, samples) {
		return false
	}
	sorted := slices.Sorted(slices.Values(samples))
	for q, wanted := range want.quantiles {
		value, isThere := got.quantiles[q]
		if !isThere || !isClose(value, wanted) && !isWithinErrors(value, q, sorted) {
			return false
		}
	}
	return true
}

// halved joins a native histogram's buckets in pairs.
func (s series) halved() series {
	fine := s.native
	s.values, s.native = maps.Clone(s.values), map[nativeBucket]float64{}
	s.values["schema"]--
	for b, count := range fine {
		s.native[nativeBucket{b.sign, (b.index + 1) >> 1}] += count
	}
	return s
}

// isClose allows for sums that were added in another order.
func isClose(a, b float64) bool {
	if math.IsInf(a, 0) || math.IsInf(b, 0) {
		return a == b
	}
	return math.Abs(a-b) <= 1e-12*max(math.Abs(a), math.Abs(b), 1) || math.IsNaN(a) && math.IsNaN(b)
}

// isWithinErrors reports whether a value is within the agent's error of those that the exporter's error of rank allows.
func isWithinErrors(value, q float64, sorted []float64) bool {
	at := func(share float64) float64 {
		rank := int(math.Ceil(share * float64(len(sorted))))
		return sorted[min(max(rank, 1), len(sorted))-1]
	}
	low, high := at(q-rankError(q)), at(q+rankError(q))
	return value >= low-valueError*math.Abs(low) && value <= high+valueError*math.Abs(high)
}

// isNativeWithinError allows a busy histogram's samples that are near a bound to be on its other side.
func isNativeWithinError(got, want series, samples []float64) bool {
	width := math.Exp2(-want.values["schema"]) // in powers of two
	for _, b := range slices.AppendSeq(slices.Collect(maps.Keys(got.native)), maps.Keys(want.native)) {
		high := float64(b.sign) * math.Exp2(float64(b.index)*width)
		low := high / math.Exp2(width)
		var near float64
		for _, v := range samples {
			if math.Abs(v/high-1) <= valueError || math.Abs(v/low-1) <= valueError {
				near++
			}
		}
		if math.Abs(got.native[b]-want.native[b]) > near {
			return false
		}
	}
	return len(samples) > exactSamples
}
