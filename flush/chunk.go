package flush

import (
	"fmt"
	"math"
	"runtime"
	"time"

	"weir/internal/disk/spool"
	"weir/metric"
)

// chunkSize is the length of text past which no more blocks are added to a send.
// A packer's is packSize, since its sends each wait for an answer and may not overlap.
const chunkSize, packSize = 256 << 10, 1 << 20

// A packer is an Encoder whose chunks are taken or refused whole, and compressed whole.
type packer interface {
	// Joins reports whether a block may share the fate of a chunk's first.
	Joins(first, next *metric.Block) bool
	// Pack returns a chunk as it is sent, and may overwrite its text.
	Pack(text []byte) []byte
}

// A boundedEncoder has a receiver that takes chunks only up to some length.
type boundedEncoder interface{ MaxChunk() int }

// maxChunk returns the length that no chunk of several points may pass.
func (s *Sink) maxChunk() int {
	if bounded, ok := s.encoder.(boundedEncoder); ok {
		return bounded.MaxChunk()
	}
	return math.MaxInt
}

// A pendingBlock is a block that the sink has taken from its queue and is not yet done with.
type pendingBlock struct {
	spool.Item
	textLength   int           // in bytes
	encodeTime   time.Duration // spent in the Encoder
	skipped      int           // values that the Encoder left out
	isCounted    bool          // its points are counted as delivered or discarded
	isReleasable bool          // the queue need not keep it

	// These are for a block that goes out in parts.
	countedPoints     int // already counted as delivered or discarded
	isPartlyDelivered bool
}

// A chunk is the text of one send: that of consecutive blocks, or of some of their points.
type chunk struct {
	blocks []*pendingBlock
	part   *chunkPart // or nil
	text   []byte
}

// id identifies a chunk that holds one block, or a part of one, for a receiver that drops repeats.
func (c *chunk) id() (block spool.ID, part string) {
	if c.part != nil {
		return c.part.points[0].block.ID, c.part.path
	}
	return c.blocks[len(c.blocks)-1].ID, "" // any before it have no text
}

// encode makes a chunk of the blocks in s.inFlight[index:], and then of new
// ones from the queue. Without any, it returns errIdle.
func (s *Sink) encode(index int) (*chunk, error) {
	c, size := &chunk{text: s.spareBuffer[:0]}, chunkSize
	packer, packs := s.encoder.(packer)
	if packs {
		size = packSize
	}
	size = s.chunkLimit(size)
	for ; len(c.text) < size && (len(c.text) == 0 || !s.options.SingleBlock); index++ {
		if index == len(s.inFlight) {
			err := s.takeFromQueue()
			if err != nil && len(c.blocks) == 0 {
				return nil, err
			}
			if err != nil {
				break
			}
		}
		p, before := s.inFlight[index], len(c.text)
		if p.isReleasable {
			continue // tryLaterChunk has delivered it already
		}
		if packs && len(c.blocks) > 0 && !packer.Joins(c.blocks[0].Block, p.Block) {
			break // it stays in flight for the next chunk
		}
		began := time.Now()
		c.text, p.skipped = s.encoder.Append(c.text, p.Block)
		if before > 0 && len(c.text) > s.maxChunk() {
			c.text = c.text[:before]
			break // it too stays in flight
		}
		p.textLength = len(c.text) - before
		p.encodeTime = time.Since(began)
		c.blocks = append(c.blocks, p)
		runtime.Gosched() // for a reader that shares the core
	}
	s.spareBuffer = nil
	if packs && len(c.text) > 0 {
		c.text = packer.Pack(c.text)
	}
	s.publishInFlight()
	return c, nil
}

func (s *Sink) takeFromQueue() error {
	item, err := s.queue.Take()
	if err != nil {
		return fmt.Errorf("cannot read the spool: %w", err)
	}
	if item.Block == nil {
		return errIdle
	}
	s.inFlight = append(s.inFlight, &pendingBlock{Item: item})
	return nil
}

// release lets the queue forget the releasable blocks at the start of s.inFlight, and
// returns how many they are.
func (s *Sink) release() (n int) {
	for n < len(s.inFlight) && s.inFlight[n].isReleasable {
		n++
	}
	s.publishInFlight()
	if n > 0 {
		s.queue.Release(s.inFlight[n-1].Item)
	}
	return n
}

func (s *Sink) dropInFlight(n int) {
	clear(s.inFlight[:n])
	s.inFlight = s.inFlight[n:]
}
