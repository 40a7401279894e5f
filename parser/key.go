package parser

import (
	"hash/maphash"
	"math/bits"
	"math/rand/v2"

	"weir/internal/borrow"
)

// A spelling's key is its line without the values. These functions hash and
// compare it where it lies, in two parts, a word at a time. Package maphash and ==
// would need it copied together first.

func appendKey(dst []byte, text string, c *cuts) []byte {
	return append(append(dst, text[c.start:c.values]...), text[c.suffix:c.end]...)
}

// hasher has random seeds, so that senders cannot choose spellings that collide.
type hasher struct {
	seed, salt uint64
	short      maphash.Seed
}

func newHasher() hasher { return hasher{rand.Uint64(), rand.Uint64(), maphash.MakeSeed()} }

// hashAll hashes the spelling of each line.
func (h hasher) hashAll(text string, lines []cuts, hashes []uint64) {
	hashes = hashes[:len(lines)]
	for n := range lines {
		c := &lines[n]
		start, values, suffix, end := int(c.start), int(c.values), int(c.suffix), int(c.end)
		if values-start < 8 {
			hashes[n] = h.hashShort(text[start:values], text[suffix:end])
			continue
		}
		// A part's last word overlaps the one before, so the lengths go in too.
		sum := h.seed + uint64(values-start)<<32 + uint64(end-suffix)
		for ; start < values-16; start += 16 {
			sum = mix(sum^borrow.Word(text, start), h.salt^borrow.Word(text, start+8))
		}
		sum = mix(sum^borrow.Word(text, max(values-16, int(c.start))), h.salt^borrow.Word(text, values-8))
		for ; suffix < end-16; suffix += 16 {
			sum = mix(sum^borrow.Word(text, suffix), h.salt^borrow.Word(text, suffix+8))
		}
		if suffix < end-8 {
			sum = mix(sum^borrow.Word(text, suffix), h.salt)
			suffix += 8
		}
		hashes[n] = mix(sum^h.seed, h.salt^borrow.Word(text, end-8)&lastBytes[(end-suffix)&15])
	}
}

func (h hasher) hash(text string, c *cuts) uint64 {
	var one [1]uint64
	h.hashAll(text, []cuts{*c}, one[:])
	return one[0]
}

func (h hasher) hashShort(head, suffix string) uint64 {
	return mix(maphash.String(h.short, head), h.salt) ^ maphash.String(h.short, suffix)
}

func isKeyOf(key, text string, c *cuts) bool {
	start, head, suffix, end := int(c.start), int(c.values-c.start), int(c.suffix), int(c.end)
	if len(key) != head+end-suffix {
		return false
	}
	if head < 8 {
		return isShortKeyOf(key, text, c)
	}
	last := max(head-16, 0)
	differ := borrow.Word(key, last) ^ borrow.Word(text, start+last) | (borrow.Word(key, head-8) ^ borrow.Word(text, start+head-8))
	for i := 0; i < last; i += 16 {
		differ |= borrow.Word(key, i) ^ borrow.Word(text, start+i) | (borrow.Word(key, i+8) ^ borrow.Word(text, start+i+8))
	}
	for ; suffix < end-16; head, suffix = head+16, suffix+16 {
		differ |= borrow.Word(key, head) ^ borrow.Word(text, suffix) | (borrow.Word(key, head+8) ^ borrow.Word(text, suffix+8))
	}
	if suffix < end-8 {
		differ |= borrow.Word(key, head) ^ borrow.Word(text, suffix)
		suffix += 8
	}
	return differ|(borrow.Word(key, len(key)-8)^borrow.Word(text, end-8))&lastBytes[(end-suffix)&15] == 0
}

//go:noinline
func isShortKeyOf(key, text string, c *cuts) bool {
	head := c.values - c.start
	return key[:head] == text[c.start:c.values] && key[head:] == text[c.suffix:c.end]
}

// lastBytes has, for n up to 8, the mask for the last n bytes of a word.
var lastBytes = [16]uint64{0, 0xff << 56, 0xffff << 48, 0xffffff << 40, 0xffffffff << 32, 0xffffffffff << 24, 0xffffffffffff << 16, 0xffffffffffffff << 8, 1<<64 - 1}

func mix(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}
