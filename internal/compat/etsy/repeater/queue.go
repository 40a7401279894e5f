package repeater

import "bytes"

const (
	// A target has two batches: one that fills, and one that is being sent.
	minBatchBytes, batchBytes = 128 << 10, 4 << 20
	bytesPerPacket            = 32 // the assumed average, which sizes a batch's list of ends

	// pieceSize fits an Ethernet frame, with room for IPv6 and a tunnel.
	pieceSize   = 1432
	maxDatagram = 65507
)

// A batch is packets, end to end.
type batch struct {
	data []byte
	ends []uint32
}

// newBatch takes all its memory at once, so that no reader pays for growth.
func newBatch(size int) batch {
	return batch{make([]byte, 0, size), make([]uint32, 0, size/bytesPerPacket)}
}

// batchSizeFor divides a target's bytes between its two batches and their lists of ends.
func batchSizeFor(memory int) int { return min(max(memory/9*4, minBatchBytes), batchBytes) }

// SetMemory bounds the bytes of the queue, as it empties.
func (t *Target) SetMemory(bytes int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.batchSize = batchSizeFor(bytes)
}

// start returns the offset of packet i, which may be one past the last.
func (b *batch) start(i int) int {
	if i == 0 {
		return 0
	}
	return int(b.ends[i-1])
}

// Repeat queues a copy of a datagram, or of whole lines of a stream. It never
// waits for the network: what finds no room is dropped and counted.
func (t *Target) Repeat(payload []byte, isStream bool) {
	t.mu.Lock()
	switch {
	case t.Network == "tcp":
		t.add(payload, "\n")
	case t.PacketLength > 0:
		t.pack(payload, isStream)
	case !isStream && len(payload) <= maxDatagram:
		t.add(payload, "")
	default:
		for len(payload) > 0 {
			n := pieceLength(payload)
			t.add(payload[:n], "")
			payload = payload[n:]
		}
	}
	isFilling := len(t.filling.data) > cap(t.filling.data)/8 || len(t.filling.ends) > cap(t.filling.ends)/8
	t.mu.Unlock()
	if isFilling {
		t.work.Ring()
	}
}

// pieceLength takes the whole lines that fit a datagram, or else one long line.
func pieceLength(lines []byte) int {
	if len(lines) <= pieceSize {
		return len(lines)
	}
	if i := bytes.LastIndexByte(lines[:pieceSize], '\n'); i >= 0 {
		return i + 1
	}
	if i := bytes.IndexByte(lines, '\n'); i >= 0 {
		return i + 1
	}
	return len(lines)
}

func (t *Target) add(packet []byte, suffix string) {
	b := &t.filling
	t.stats.Packets++
	if len(b.data)+len(packet)+len(suffix) > cap(b.data) || len(b.ends) == cap(b.ends) || t.Network == "udp" && len(packet) > maxDatagram {
		t.stats.Dropped++
		return
	}
	b.data = append(append(b.data, packet...), suffix...)
	b.ends = append(b.ends, uint32(len(b.data)))
}

// Wake has the queue sent. A reader calls it as it pauses, since a wake-up
// costs more than a copy.
func (t *Target) Wake() { t.work.Ring() }

// refill reports whether there is something to send.
func (t *Target) refill() bool {
	if t.next == len(t.sending.ends) {
		t.mu.Lock()
		if cap(t.sending.data) != t.batchSize {
			t.sending = newBatch(t.batchSize)
		}
		emptied := batch{t.sending.data[:0], t.sending.ends[:0]}
		t.sending, t.filling = t.filling, emptied
		t.next = 0
		t.mu.Unlock()
	}
	return t.next < len(t.sending.ends)
}

// markDone counts the next packets of the current batch as sent or dropped.
func (t *Target) markDone(sent, dropped int) {
	t.next += sent + dropped
	t.mu.Lock()
	defer t.mu.Unlock()
	t.stats.Sent += uint64(sent)
	t.stats.Dropped += uint64(dropped)
}
