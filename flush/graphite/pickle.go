package graphite

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"
	"unicode/utf8"

	"weir/flush"
	"weir/internal/memory/borrow"
	"weir/metric"
)

// messageSize is the length at which a message ends. With the longest name on
// top, it is far below the 1 MiB past which carbon closes the connection.
const messageSize = 64 << 10

// The parts of pickle's protocol 2 that a list of (path, (time, value)) needs.
const (
	listStart = "\x80\x02](" // the protocol, an empty list, and a mark
	listEnd   = "e."         // append all since the mark, and stop
	opText    = 'X'
	opInt32   = 'J'
	opFloat   = 'G'
	opPair    = 0x86
)

// NewPickle is New for carbon's pickle protocol. The naming cannot be Carbon2.
func NewPickle(o flush.Options, namespace Namespace, naming Naming) flush.Encoder {
	return &pickler{plaintext: newEncoder(o, namespace, naming)}
}

// A pickler starts from the plaintext lines, so the two protocols cannot disagree.
type pickler struct {
	plaintext *encoder
	lines     []byte // scratch
}

// Append appends whole messages, so a send can start at any block.
func (p *pickler) Append(dst []byte, b *metric.Block) (_ []byte, skipped int) {
	p.lines, skipped = p.plaintext.Append(p.lines[:0], b)
	for rest := p.lines; len(rest) > 0; {
		start := len(dst)
		dst = append(append(dst, 0, 0, 0, 0), listStart...)
		for len(rest) > 0 && len(dst)-start < messageSize {
			var line []byte
			line, rest, _ = bytes.Cut(rest, []byte{'\n'})
			dst = appendPickled(dst, line)
		}
		dst = append(dst, listEnd...)
		binary.BigEndian.PutUint32(dst[start:], uint32(len(dst)-start-4))
	}
	return dst, skipped
}

func appendPickled(dst, line []byte) []byte {
	path, numbers, _ := bytes.Cut(line, []byte{' '})
	value, stamp, _ := bytes.Cut(numbers, []byte{' '})
	if !utf8.Valid(path) { // as a host name may be; carbon would drop the whole message
		path = bytes.ToValidUTF8(path, []byte{'_'})
	}
	dst = append(binary.LittleEndian.AppendUint32(append(dst, opText), uint32(len(path))), path...)
	return append(appendNumber(appendNumber(dst, stamp), value), opPair, opPair)
}

// appendNumber rounds a large integer to a float, as carbon does in either protocol.
func appendNumber(dst, text []byte) []byte {
	v, _ := strconv.ParseFloat(borrow.String(text), 64) // the encoder wrote it
	if v == math.Trunc(v) && math.Abs(v) <= math.MaxInt32 {
		return binary.LittleEndian.AppendUint32(append(dst, opInt32), uint32(int32(v)))
	}
	return binary.BigEndian.AppendUint64(append(dst, opFloat), math.Float64bits(v))
}
