package parser

import (
	"math/bits"
	"math/rand/v2"

	"weir/internal/borrow"
)

// A spelling's key is its line without the values. These functions hash and
// compare it where it lies, in two parts, a word at a time. Copying it together
// for package maphash and == takes twice the instructions.

func appendKey(dst []byte, text string, c *cuts) []byte {
	return append(append(dst, text[c.start:c.values]...), text[c.suffix:c.end]...)
}

// hasher has random seeds, so that senders cannot choose spellings that collide.
type hasher struct {
	seed, salt uint64
}

func newHasher() hasher { return hasher{rand.Uint64(), rand.Uint64()} }

func (h *hasher) hash(text string, c *cuts) uint64 {
	start, values, suffix, end := int(c.start), int(c.values), int(c.suffix), int(c.end)
	sum, salt := h.seed, h.salt
	// A part's last word overlaps the one before, so the lengths go in too.
	lengths := uint64(values-start)<<32 | uint64(end-suffix)
	if values-start < 8 {
		for _, b := range []byte(text[start:values]) {
			sum = mix(sum^uint64(b), salt)
		}
		for _, b := range []byte(text[suffix:end]) {
			sum = mix(sum^uint64(b), salt)
		}
		return sum
	}
	for i := start; i < values-8; i += 8 {
		sum = mix(sum^borrow.Word(text, i), salt)
	}
	for i := suffix; i < end-8; i += 8 {
		sum = mix(sum^borrow.Word(text, i), salt)
	}
	return mix(mix(sum^borrow.Word(text, values-8), salt^lengths)^lastWord(text, end, end-suffix), salt)
}

func isKeyOf(key, text string, c *cuts) bool {
	start, head, suffix, end := int(c.start), int(c.values-c.start), int(c.suffix), int(c.end)
	if len(key) != head+end-suffix {
		return false
	}
	if head < 8 {
		return key[:head] == text[start:start+head] && key[head:] == text[suffix:end]
	}
	differ := borrow.Word(key, head-8) ^ borrow.Word(text, start+head-8)
	for i := 0; i < head-8; i += 8 {
		differ |= borrow.Word(key, i) ^ borrow.Word(text, start+i)
	}
	for i := suffix; i < end-8; i += 8 {
		differ |= borrow.Word(key, head-suffix+i) ^ borrow.Word(text, i)
	}
	return differ == 0 && lastWord(key, len(key), end-suffix) == lastWord(text, end, end-suffix)
}

// lastWord returns up to 8 of the n bytes before end, which is at least 8.
func lastWord(s string, end, n int) uint64 {
	return borrow.Word(s, end-8) >> (8 * uint(8-min(n, 8)))
}

func mix(a, b uint64) uint64 {
	high, low := bits.Mul64(a, b)
	return high ^ low
}
