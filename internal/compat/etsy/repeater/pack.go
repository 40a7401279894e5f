package repeater

import "bytes"

// LineStats are the totals of a target with a PacketLength.
type LineStats struct {
	Queued  uint64
	TooLong uint64 // to fit in a packet, and so left out
}

// LineStats returns the totals.
func (t *Target) LineStats() LineStats {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.lineStats
}

// pack queues each line that is not empty, with a newline. It goes in the last packet if that has room.
func (t *Target) pack(payload []byte, isStream bool) {
	b := &t.filling
	for line := range bytes.SplitSeq(payload, []byte("\n")) {
		if isStream {
			line = bytes.TrimSuffix(line, []byte("\r"))
		}
		if len(line) == 0 {
			continue
		}
		if len(line) >= t.PacketLength {
			t.lineStats.TooLong++
			t.stats.Packets++
			t.stats.Dropped++
			continue
		}
		last, end := len(b.ends)-1, len(b.data)+len(line)+1
		if last >= 0 && end-b.start(last) <= t.PacketLength && end <= cap(b.data) {
			b.data = append(append(b.data, line...), '\n')
			b.ends[last] = uint32(end)
		} else {
			t.add(line, "\n")
		}
		if len(b.data) == end {
			t.lineStats.Queued++
		}
	}
}
